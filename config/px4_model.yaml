# A multicopter as PX4's failsafe flags see it, for px4_health.yaml. Every figure is illustrative: put in your own.
format: 1
time_unit: s
vehicles:
  multicopter:
    speed: 10 m/s  # on the way home, over the ground and into the wind
    components:
      attitude_estimate: {rate: 1e-4 /h}
      altitude_estimate: {rate: 2e-4 /h}
      local_position: {rate: 1e-3 /h}
      global_position: {rate: 2e-3 /h}
      attitude_control: {rate: 1e-4 /h}
      motors: {rate: 4e-4 /h}
      battery: {rate: 2e-4 /h, endurance: {mean: 45 min, sd: 3 min}}  # of a full pack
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
  places: {home: reported}
  plans:
    uav1:
      phases:
        - {task: takeoff, duration: 30}
        - {name: mission, task: navigate, duration: 11 min}
        # No mode is read as these two, so they stay ahead however long the mission overruns. The margin is the time
        # between the advice to return and the last moment for it.
        - {name: margin, task: navigate, duration: 1 min}
        - {name: way_home, task: navigate, route: [home], otherwise: 3 min}
        - {task: land, duration: 60}
  alternatives:
    - name: return_to_launch
      plans:
        uav1:
          phases:
            - {name: return, task: navigate, route: [home], otherwise: 3 min}
            - {task: land, duration: 60}
    - name: land_now
      plans:
        uav1: {phases: [{task: land, duration: 60}]}
    - name: descend_blind
      plans:
        uav1: {phases: [{task: descend, duration: 90}]}
