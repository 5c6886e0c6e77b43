# Health rules for PX4's uXRCE-DDS bridge and for its logs, to go with px4_model.yaml.
# Tried on two real logs, but not on a running autopilot.
format: 1
platforms:
  uav1:
    grace: 5  # the estimator's flags are set until it has converged
    rules:
      - &flag
        name: attitude control
        topic: /fmu/out/failsafe_flags
        type: px4_msgs/msg/FailsafeFlags
        field: fd_critical_failure
        subject: attitude_control
        failed_if: true
      - {<<: *flag, name: motors, field: fd_motor_failure, subject: motors}
      - name: propellers
        topic: /fmu/out/failsafe_flags
        type: px4_msgs/msg/FailsafeFlags
        field: fd_imbalanced_prop
        subject: motors
        degraded_if: true
        rate: 0.05 /h
      - {<<: *flag, name: battery health, field: battery_unhealthy, subject: battery}
      # 1 is low, 2 critical, 3 emergency and 4 failed.
      - {<<: *flag, name: battery warning, field: battery_warning, subject: battery, failed_if: {above: 2}, degraded_if: [1, 2], rate: 0.1 /h}
      # An estimate can come back, so these do not latch.
      - &estimate {<<: *flag, name: attitude estimate, field: attitude_invalid, subject: attitude_estimate, debounce: 0.5, latch: false}
      - {<<: *estimate, name: altitude estimate, field: local_altitude_invalid, subject: altitude_estimate}
      - {<<: *estimate, name: local position, field: local_position_invalid, subject: local_position}
      - {<<: *estimate, name: global position, field: global_position_invalid, subject: global_position}
