# Parameters of vehicle_node, at their defaults. docs/ros.md explains them all.
/**:
  ros__parameters:
    period: 1.0
    hysteresis: 0.1
    resume_within: 300.0
