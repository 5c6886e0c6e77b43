# A multicopter as ArduPilot sees it, to go with ardupilot_health.yaml. Every rate is illustrative: put in your own.
format: 1
time_unit: s
vehicles:
  copter:
    components:
      imu: {rate: 2e-4 /h}
      compass: {rate: 5e-4 /h}
      barometer: {rate: 2e-4 /h}
      gps: {rate: 2e-3 /h}
      position_estimate: {rate: 1e-3 /h}
      attitude_control: {rate: 1e-4 /h}
      motors: {rate: 4e-4 /h}
      battery: {rate: 2e-4 /h}
    gates:
      flight: {or: [imu, attitude_control, motors, battery]}
    tasks:
      takeoff: {or: [flight, barometer, compass, position_estimate]}
      navigate: {or: [flight, gps, compass, position_estimate]}
      land: {or: [flight, {and: [barometer, gps]}]}
platforms:
  uav1: {vehicle: copter}
mission:
  threshold: 3e-3
  plans:
    uav1:
      phases:
        - {task: takeoff, duration: 30}
        - {name: mission, task: navigate, duration: 15 min}
        - {task: land, duration: 60}
  alternatives:
    - name: return_to_launch
      plans:
        uav1: {phases: [{name: return, task: navigate, duration: 3 min}, {task: land, duration: 60}]}
    - name: land_now
      plans:
        uav1: {phases: [{task: land, duration: 60}]}
