# Rules for PX4, to go with px4_model.yaml: its uXRCE-DDS topics from 1.14 on, and its .ulg logs from 1.12 on.
# Written from PX4's source and replayed on public logs, but never run against a live autopilot.
#
# The rates are illustrative. With that model, 0.02 /h allows a way home of 6 min, 0.04 /h one of 3 min, and 0.1 /h
# little more than a landing. `withhold_after` keeps CONTINUE back however little of the flight is left.
# `log` entries are for older firmware.
format: 1
platforms:
  uav1:
    any_version: true

    flight:
      - name: arming state
        topic: /fmu/out/vehicle_status
        type: px4_msgs/msg/VehicleStatus
        field: arming_state
        flying_if: 2
        optional: true
      # Where this is not bridged, the flight lasts from arming to disarming. A bounce is no landing.
      - name: land detector
        topic: /fmu/out/vehicle_land_detected
        type: px4_msgs/msg/VehicleLandDetected
        field: landed
        ground_if: true
        debounce: 3
        optional: true
      # Holding, offboard control and flying by hand count as the mission, so they call a return off.
      # These modes come before the setpoint, which is sent only when it changes, and may be left from a landing.
      - name: flight mode
        topic: /fmu/out/vehicle_status
        type: px4_msgs/msg/VehicleStatus
        field: nav_state
        optional: true
        phases:
          takeoff: [17, 22]
          mission: [0, 1, 2, 4, 6, 10, 14, 15, 19, 21]
        alternatives:
          return_to_launch: 5
          land_now: [18, 20]
          descend_blind: 12
        paused_if: [0, 1, 2, 4, 6, 10, 15, 19, 21]  # not offboard, in which a companion may be flying the route
      # A mission and a return keep their mode while they take off and land. Only the setpoint tells, while it is valid.
      - name: void setpoint
        topic: /fmu/out/position_setpoint_triplet
        type: px4_msgs/msg/PositionSetpointTriplet
        where: {current.type: [3, 4]}
        field: current.valid
        event: true
        phases: {mission: false}
      - name: setpoint
        topic: /fmu/out/position_setpoint_triplet
        type: px4_msgs/msg/PositionSetpointTriplet
        field: current.type
        event: true
        phases: {takeoff: 3, land: 4}
      - name: mission mode
        topic: /fmu/out/vehicle_status
        type: px4_msgs/msg/VehicleStatus
        field: nav_state
        optional: true
        phases: {mission: 3}

    measures:
      - name: position
        topic: /fmu/out/vehicle_global_position
        type: px4_msgs/msg/VehicleGlobalPosition
        position: [lat, lon]
        valid_if: {lat_lon_valid: true}
        only_while: global position
      # Where this is not bridged, the home is where the vehicle stood before it took off.
      - name: home
        topic: /fmu/out/home_position
        type: px4_msgs/msg/HomePosition
        home: [lat, lon]
        valid_if: {valid_hpos: true}
      - name: charge left
        <<: &each_pack
          subject: battery
          topic: /fmu/out/battery_status
          type: px4_msgs/msg/BatteryStatus
          valid_if: {connected: true}
        share_left: remaining
      # It is NaN unless PX4 knows the pack's capacity and current.
      - {<<: *each_pack, name: time left, time_left: time_remaining_s, unknown_if: 0}

    rules:
      # ---- The autopilot's own verdict
      # A failsafe outlasts the flag that set it off, and does not tell its cause. So any failsafe withholds CONTINUE.
      - &status
        name: failsafe
        topic: /fmu/out/vehicle_status
        type: px4_msgs/msg/VehicleStatus
        field: failsafe
        failed_if: true
        optional: true
      - &mode {<<: *status, name: blind descent, field: nav_state, failed_if: 12, vouches: false}
      - {<<: *mode, name: flight termination, subject: attitude_control, failed_if: 13}
      - name: kill switch
        failed_if: true
        optional: true
        vouches: false
        first_of:
          - {log: actuator_armed, field: kill}
          - {log: actuator_armed, field: manual_lockdown}

      # ---- Estimates. They can come back, so they do not latch.
      # The last entry of each fits only firmware before 1.14, whose log may have been cut down to vehicle_status.
      - &estimate
        name: attitude estimate
        subject: attitude_estimate
        topic: /fmu/out/failsafe_flags
        type: px4_msgs/msg/FailsafeFlags
        grace: 5  # the estimator's flags are set until it has converged
        debounce: 0.5
        latch: false
        first_of:
          - {field: attitude_invalid, failed_if: true}
          - {log: vehicle_status_flags, field: attitude_valid, failed_if: false}
          - &unmeasured {log: vehicle_status, field: onboard_control_sensors_health, unmeasured_if: {above: -1}}
      - <<: *estimate
        name: altitude estimate
        subject: altitude_estimate
        first_of:
          - {field: local_altitude_invalid, failed_if: true}
          - {log: vehicle_status_flags, field: local_altitude_valid, failed_if: false}
          - {log: vehicle_status_flags, field: condition_local_altitude_valid, failed_if: false}
          - *unmeasured
      - <<: *estimate
        name: local position
        subject: local_position
        first_of:
          - {field: local_position_invalid, failed_if: true}
          - {log: vehicle_status_flags, field: local_position_valid, failed_if: false}
          - {log: vehicle_status_flags, field: condition_local_position_valid, failed_if: false}
          - *unmeasured
      - <<: *estimate
        name: global position
        subject: global_position
        first_of:
          - {field: global_position_invalid, failed_if: true}
          - {log: vehicle_status_flags, field: global_position_valid, failed_if: false}
          - {log: vehicle_status_flags, field: condition_global_position_valid, failed_if: false}
          - *unmeasured
      - <<: *estimate
        name: angular velocity
        optional: true
        vouches: false
        first_of:
          - {field: angular_velocity_invalid, failed_if: true}
          - {log: vehicle_status_flags, field: angular_velocity_valid, failed_if: false}
          - {log: vehicle_status_flags, field: condition_angular_velocity_valid, failed_if: false}
      - <<: *estimate
        name: local velocity
        subject: local_position
        optional: true
        vouches: false
        first_of:
          - {field: local_velocity_invalid, failed_if: true}
          - {log: vehicle_status_flags, field: local_velocity_valid, failed_if: false}
          - {log: vehicle_status_flags, field: condition_local_velocity_valid, failed_if: false}

      # ---- Flags that can show a fault, but cannot vouch for health. Not every release has each of them.
      - &flag
        name: altitude loss
        topic: /fmu/out/failsafe_flags
        type: px4_msgs/msg/FailsafeFlags
        optional: true
        vouches: false
        field: fd_alt_loss
        subject: motors
        failed_if: true
      # It needs ESC telemetry, so false does not show that the motors work.
      - <<: *flag
        name: motors
        first_of:
          - {field: fd_motor_failure}
          - {log: vehicle_status_flags, field: escs_failure}
          - {log: vehicle_status_flags, field: condition_escs_failure}
      - {<<: *status, name: engine, field: engine_failure, subject: motors, vouches: false}
      - <<: *flag
        name: ESC arming
        first_of:
          - {field: fd_esc_arming_failure}
          - {log: vehicle_status, field: failure_detector_status, failed_if: {bit: 4}}
      - {<<: *flag, name: battery health, field: battery_unhealthy, subject: battery, swapped: true}
      # Roll, pitch or altitude beyond its limit, or an external trigger.
      - <<: *flag
        name: attitude control
        subject: attitude_control
        optional: false
        vouches: true
        first_of:
          - {field: fd_critical_failure}
          - {log: vehicle_status, field: failure_detector_status, failed_if: {bit: [0, 1, 2, 3]}}

      # ---- Reasons to turn back
      # Only just enough charge is left to get home.
      - &turn_back
        name: charge for the return
        topic: /fmu/out/failsafe_flags
        type: px4_msgs/msg/FailsafeFlags
        optional: true
        vouches: false
        field: battery_low_remaining_time
        subject: battery
        degraded_if: true
        rate: 0.02 /h
        withhold_after: 0
      # Fewer receivers than the vehicle should have, or two that disagree.
      - &receivers
        <<: *turn_back
        name: GNSS receivers
        field: gnss_lost
        subject: global_position
        rate: 0.04 /h
        latch: false
        grace: 5
      - <<: *receivers
        name: position accuracy
        first_of:
          - {field: position_accuracy_low}
          - {field: local_position_accuracy_low}
      - <<: *turn_back
        name: propellers
        subject: motors
        rate: 0.05 /h
        first_of:
          - {field: fd_imbalanced_prop}
          - {log: vehicle_status, field: failure_detector_status, degraded_if: {bit: 7}}  # its place in 1.13

      # ---- The battery. PX4 grades the worst pack by your BAT_*_THR: 1 low, 2 critical, 3 emergency, 4 failed.
      - &low {<<: *turn_back, name: battery low, field: battery_warning, degraded_if: 1}
      - {<<: *low, name: battery warning, degraded_if: 2, rate: 0.1 /h, failed_if: {above: 2}, swapped: true}
      # The same of each pack, which is all that there is before 1.14. 6 is unhealthy.
      - &pack
        <<: *low
        name: pack low
        topic: /fmu/out/battery_status
        type: px4_msgs/msg/BatteryStatus
        where: {connected: true}
        field: warning
      - {<<: *pack, name: pack warning, degraded_if: 2, rate: 0.1 /h, failed_if: [3, 4, 6], swapped: true}
      # The charge sags under load, so only a pack that stays nearly empty counts. 1.14 does not bridge this topic.
      - name: charge
        topic: /fmu/out/battery_status
        type: px4_msgs/msg/BatteryStatus
        where: {connected: true}
        field: remaining
        subject: battery
        unmeasured_if: {below: 0}
        degraded_if: {below: 0.05}
        rate: 0.1 /h
        grace: 5
        debounce: 3
        withhold_after: 3
        latch: false
        optional: true
      # With no pack connected PX4 raises no flag. An unused port beside a connected one is no fault.
      - name: battery sensor
        topic: /fmu/out/battery_status
        type: px4_msgs/msg/BatteryStatus
        field: connected
        failed_if: false
        timeout: 3.5
        optional: true
        vouches: false
        first_of:
          - {where: {connected: true}}
          - {where: {connected: false}}

      # ---- Parts that the model does not have. A fault withholds CONTINUE.
      - &unmodelled
        name: parachute
        topic: /fmu/out/failsafe_flags
        type: px4_msgs/msg/FailsafeFlags
        optional: true
        vouches: false
        field: parachute_unhealthy
        failed_if: true
      - {<<: *unmodelled, name: navigator, field: navigator_failure}
      - <<: *unmodelled
        name: fixed-wing system
        first_of:
          - {field: vtol_fixed_wing_system_failure}
          - {log: vehicle_status_flags, field: vtol_transition_failure}

# Not read, and why. Any of these that sets off a failsafe still withholds CONTINUE, by the first rule.
#
# Links, not parts:          manual_control_signal_lost, gcs_connection_lost, offboard_control_signal_lost. They are set
#                            all the time on a vehicle that has no such link.
# Limits of the operation:   geofence_breached, primary_geofence_breached, wind_limit_exceeded, mission_failure,
#                            flight_time_limit_exceeded, remote_id_unhealthy, traffic_avoidance_unhealthy.
# What a mode needs:         mode_req_*, auto_mission_missing, home_position_invalid. PX4 refuses such a mode itself.
# Implied by a flag above:   local_position_invalid_relaxed, global_position_invalid_relaxed; battery_status.faults;
#                            failure_detector_status, esc_status and estimator_status_flags.
# Checked before arming:     pre_flight_checks_pass, power_input_valid. PX4 will not arm without them.
# Before 1.14:               condition_attitude_valid stays false through a healthy flight on 1.12.
#                            onboard_control_sensors_health, battery_healthy, escs_error and gps_position_valid say less
#                            than the estimates, warnings and failures above. Bits 5 and 6 of failure_detector_status
#                            change their meaning between releases.
