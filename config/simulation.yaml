# For both kinds of node, when simulated time may run much faster than real time.
/**:
  ros__parameters:
    use_sim_time: true
    period: 5.0
    link_timeout: 60.0
