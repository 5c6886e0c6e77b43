# A multicopter as PX4's failsafe flags see it, to go with px4_health.yaml. Every rate is illustrative: put in your own.
format: 1
time_unit: s
vehicles:
  multicopter:
    components:
      attitude_estimate: {rate: 1e-4 /h}
      altitude_estimate: {rate: 2e-4 /h}
      local_position: {rate: 1e-3 /h}
      global_position: {rate: 2e-3 /h}
      attitude_control: {rate: 1e-4 /h}
      motors: {rate: 4e-4 /h}
      battery: {rate: 2e-4 /h}
    gates:
      flight: {or: [attitude_estimate, attitude_control, motors, battery]}
    tasks:
      takeoff: {or: [flight, altitude_estimate, local_position]}
      navigate: {or: [flight, altitude_estimate, local_position, global_position]}
      land: {or: [flight, altitude_estimate, local_position]}
      descend: flight
platforms:
  uav1: {vehicle: multicopter}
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
    - name: descend_blind
      plans:
        uav1: {phases: [{task: descend, duration: 90}]}
