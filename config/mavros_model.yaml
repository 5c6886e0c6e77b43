# A quadcopter as MAVROS sees it, for mavros_health.yaml. Every figure is illustrative: put in your own.
format: 1
time_unit: s
vehicles:
  quad:
    speed: 10 m/s  # on the way home, over the ground and into the wind
    components:
      gyro: {rate: 1e-4 /h}
      accelerometer: {rate: 1e-4 /h}
      compass: {rate: 5e-4 /h}
      barometer: {rate: 2e-4 /h}
      gps: {rate: 2e-3 /h}
      motors: {rate: 4e-4 /h}
      battery: {rate: 2e-4 /h, endurance: {mean: 45 min, sd: 3 min}}  # of a full pack
    gates:
      flight: {or: [gyro, accelerometer, motors, battery]}
    tasks:
      takeoff: {or: [flight, barometer, compass]}
      navigate: {or: [flight, gps, compass]}
      land: {or: [flight, {and: [barometer, gps]}]}
platforms:
  uav1: {vehicle: quad}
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
