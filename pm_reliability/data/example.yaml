# A camera drone on a survey, to start from. Every rate is illustrative.
format: 1
time_unit: s
vehicles:
  quad:
    components:
      gps: {rate: 2e-3 /h, error_factor: 3}  # how unsure the rate is; see `pm-reliability uncertainty`
      optical_flow: {rate: 1e-2 /h, error_factor: 10}
      camera: {rate: 5e-4 /h, error_factor: 5}
      battery: {weibull: {shape: 2, scale: 2500 h}, age: 100 h}
    gates:
      navigation: {and: [gps, optical_flow]}  # true means failed: here, only when both have
    tasks:
      cruise: {or: [navigation, battery]}
      survey: {or: [navigation, battery, camera]}
      land: battery
platforms:
  uav1: {vehicle: quad}
mission:
  threshold: 1e-3
  plans:
    uav1:
      phases:
        - {name: outbound, task: cruise, duration: 5 min}
        - {task: survey, duration: 25 min}
        - {name: inbound, task: cruise, duration: 5 min}
        - {task: land, duration: 60}
  alternatives:
    - name: return_home
      plans:
        uav1: {phases: [{task: cruise, duration: 5 min}, {task: land, duration: 60}]}
    - name: land_now
      plans:
        uav1: {phases: [{task: land, duration: 90}]}
