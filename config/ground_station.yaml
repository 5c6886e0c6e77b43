# Parameters of ground_station_node, at their defaults. docs/ros.md explains them all.
/**:
  ros__parameters:
    period: 1.0
    hysteresis: 0.1
    resume_within: 300.0
    link_timeout: 5.0
    page_host: 127.0.0.1
