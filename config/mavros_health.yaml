# Rules for MAVROS with PX4 or ArduPilot behind it, to go with mavros_model.yaml. /diagnostics is enough, and the topics
# under /mavros are used when they are there. Written from their source, but never run against a live autopilot.
#
# The rates are illustrative. With that model, 0.02 /h allows a way home of 6 min, 0.04 /h one of 3 min, and 0.1 /h
# little more than a landing. `withhold_after` keeps CONTINUE back however little of the flight is left.
format: 1
platforms:
  uav1:
    # uas:///uas<system id>. MAVROS 1 gives its fcu_url instead.
    hardware_id: ["uas:///uas1", "/dev/*", "serial*://*", "udp*://*", "tcp*://*"]
    grace: 10  # not for a rule that latches, which would forget a fault just after lift-off
    debounce: 1.5

    flight:
      - name: arming state
        debounce: 0
        optional: true
        first_of:
          # When the link drops MAVROS sends `armed: false`, which is no landing.
          - {topic: /mavros/state, type: mavros_msgs/msg/State, where: {connected: true}, field: armed, flying_if: true}
          # UNINIT is a disarmed PX4 that fails its pre-flight checks.
          - {<<: &heartbeat {status: "mavros: Heartbeat", only_while: autopilot link, silence: ignore},
             key: System status, unknown_if: CRITICAL, flying_if: ACTIVE, ground_if: UNINIT}
          # An ArduCopter that has only ever been CRITICAL is parked if it is in one of these modes, which a failsafe
          # in the air would leave. Any other mode matches here, and so keeps the last entry from counting.
          - {<<: *heartbeat, key: Mode, unknown_if: [STABILIZE, ALT_HOLD, LOITER, POSHOLD, GUIDED],
             phases: {takeoff: AUTO.TAKEOFF}}
          - {<<: *heartbeat, key: System status, ground_if: CRITICAL}
      # ArduPilot sends this only if it is asked for EXTENDED_SYS_STATE.
      - name: landed state
        topic: /mavros/extended_state
        type: mavros_msgs/msg/ExtendedState
        field: landed_state
        unknown_if: 0
        ground_if: 1
        phases: {takeoff: 3, land: 4}
        debounce: 3  # a bounce is no landing
        optional: true
      # CRITICAL says neither: ArduPilot also sends it on the ground.
      - name: system status
        status: "mavros: Heartbeat"
        key: System status
        flying_if: ACTIVE
        ground_if: [UNINIT, BOOT, CALIBRATING, STANDBY]
        only_while: autopilot link
        debounce: 3
        optional: true
      # Holding, guided flight and flying by hand count as the mission, so they call a return off.
      # CMODE(21) and CMODE(27) are ArduCopter's smart return and its return by a landing sequence.
      - name: flight mode
        optional: true
        first_of:
          - {topic: /mavros/state, type: mavros_msgs/msg/State, where: {connected: true}, field: mode}
          - {status: "mavros: Heartbeat", key: Mode, only_while: autopilot link}
        phases:
          takeoff: AUTO.TAKEOFF
          mission: [AUTO.MISSION, AUTO.LOITER, AUTO.FOLLOW_TARGET, OFFBOARD, POSCTL, ALTCTL, STABILIZED, MANUAL, ACRO,
                    AUTO, GUIDED, LOITER, POSHOLD, BRAKE, CIRCLE, ALT_HOLD, STABILIZE]
        alternatives:
          return_to_launch: [AUTO.RTL, RTL, QRTL, CMODE(21), CMODE(27)]
          land_now: [AUTO.LAND, AUTO.PRECLAND, LAND, QLAND]
        # Not OFFBOARD or GUIDED, in which a companion may be flying the route.
        paused_if: [AUTO.LOITER, AUTO.FOLLOW_TARGET, POSCTL, ALTCTL, STABILIZED, MANUAL, ACRO,
                    LOITER, POSHOLD, BRAKE, CIRCLE, ALT_HOLD, STABILIZE]

    measures:
      # Its status is the receiver's, and -1 without a fix.
      - name: position
        topic: /mavros/global_position/global
        type: sensor_msgs/msg/NavSatFix
        position: [latitude, longitude]
        valid_if: {status.status: {not: {below: 0}}}
      - name: home
        topic: /mavros/home_position/home
        type: mavros_msgs/msg/HomePosition
        home: [geo.latitude, geo.longitude]
      # The topic has every pack, and the status only the first.
      - name: charge left
        subject: battery
        only_while: battery sensor
        first_of:
          - {topic: /mavros/battery, type: sensor_msgs/msg/BatteryState, each: location, share_left: percentage,
             where: {location: &locations [id0, id1, id2, id3, id4, id5, id6, id7, id8]}}
          - {topic: /mavros/battery, type: sensor_msgs/msg/BatteryState, share_left: percentage}
          - {status: "mavros: Battery", share_left: Remaining, scale: 0.01}

    rules:
      # ---- Is the news fresh? When the autopilot falls silent, the statuses repeat their old values with new stamps.
      - name: autopilot link
        failed_if: [WARN, ERROR]
        grace: 0
        first_of:
          - {status: "mavros: MAVROS UAS"}
          - {status: "mavros: FCU connection"}
      # That status takes 10 s to notice. These two are quicker, and the second sees the status stream stop alone.
      - &extra
        name: heartbeat
        status: "mavros: Heartbeat"
        key: Frequency (Hz)
        failed_if: {below: 0.65}
        optional: true
        vouches: false
        grace: 0
      - name: status stream
        topic: /mavros/sys_status
        type: mavros_msgs/msg/SysStatus
        field: sensors_enabled
        failed_if: 0
        optional: true
        vouches: false
        grace: 0
      # Until the autopilot's streams begin, MAVROS makes up "No satellites" and an empty pack.
      - name: sensor status
        status: "mavros: System"
        only_while: autopilot link
        grace: 0
        first_of:
          - {key: Sensor enabled, failed_if: 0}
          - {key: 3D gyro, working_if: [Ok, Fail]}

      # ---- The autopilot's own verdict
      # It does not tell a failsafe's cause, so any failsafe withholds CONTINUE.
      # ArduPilot's EKF failsafe may show nowhere else.
      - &verdict
        name: failsafe
        optional: true
        vouches: false
        grace: 0
        first_of:
          - {topic: /mavros/state, type: mavros_msgs/msg/State, field: system_status, failed_if: [5, 6]}
          - {status: "mavros: Heartbeat", key: System status, failed_if: [CRITICAL, EMERGENCY]}
      # PX4 says the same of its kill switch, so this ends on the ground once it is released.
      - <<: *verdict
        name: flight termination
        subject: motors
        swapped: true
        debounce: 0
        first_of:
          - {topic: /mavros/state, type: mavros_msgs/msg/State, field: system_status, failed_if: 8}
          - {status: "mavros: Heartbeat", key: System status, failed_if: FLIGHT_TERMINATION}

      # ---- Sensors. ArduPilot says Fail if any one of several is unhealthy, so a fault must last, and does not latch.
      # PX4 1.12 may leave the first two keys out, and up to 1.15.3 lists the accelerometer only while it fails.
      - &sensor
        subject: gyro
        status: "mavros: System"
        withhold_after: 1.5
        debounce: 3.5
        latch: false
        only_while: sensor status
        first_of:
          - &one_of_several {key: 3D gyro, degraded_if: Fail, working_if: Ok, rate: 0.04 /h}
          - {key: Sensor health, working_if: {bit: 0}, failed_if: {not: {bit: 0}}}
      - <<: *sensor
        subject: accelerometer
        optional: true
        first_of:
          - {<<: *one_of_several, key: 3D accelerometer, absent_clears: true, grace: 1.5}
          - {key: Sensor health, working_if: {bit: 1}, failed_if: {not: {bit: 1}}}
      # On PX4 it may be the only one. Only ArduPilot has the first key, and with it these two rules say nothing.
      - &only
        <<: *sensor
        name: only gyro
        silence: ignore
        vouches: false
        first_of:
          - &ardupilot {key: "propulsion (actuator, esc, motor or propellor)", unmeasured_if: [Ok, Fail]}
          - &fails {key: 3D gyro, failed_if: Fail, working_if: Ok}
      - <<: *only
        name: only accelerometer
        subject: accelerometer
        first_of:
          - *ardupilot
          - {<<: *fails, key: 3D accelerometer, absent_clears: true, grace: 1.5}
      - {<<: *sensor, subject: compass, optional: true, first_of: [{<<: *fails, key: 3D magnetometer}]}
      - {<<: *sensor, subject: barometer, optional: true, first_of: [{<<: *fails, key: absolute pressure}]}

      # ---- GPS. A fix may come back. WARN is "no fix" and ERROR "no satellites", but a 2D fix is OK.
      - &gps {status: "mavros: GPS", subject: gps, failed_if: [WARN, ERROR], latch: false, only_while: sensor status}
      - &fix {<<: *gps, name: GPS fix, key: Fix type, failed_if: {below: 3}, optional: true, vouches: false}
      - {<<: *fix, name: GPS health, status: "mavros: System", key: GPS, failed_if: Fail}

      # ---- The estimator. The model has no such part, so its fault counts against the sensor that it rests on.
      # PX4 lists these keys only while they fail.
      - &estimator
        name: estimator
        status: "mavros: System"
        key: AHRS subsystem health
        subject: gyro
        degraded_if: Fail
        rate: 0.1 /h
        absent_clears: true
        grace: 1.5  # its first message may come in flight
        withhold_after: 1.5
        latch: false
        optional: true
        vouches: false
        only_while: sensor status
      # ArduPilot lists it only in the modes that hold a position.
      - {<<: *estimator, name: position estimate, key: x/y position control, subject: gps, silence: ignore}

      # ---- Motors. ArduCopter reports a loss of thrust, which it has already watched for a second.
      - &motors
        name: thrust
        status: "mavros: System"
        key: propulsion (actuator, esc, motor or propellor)
        subject: motors
        failed_if: Fail
        grace: 0
        debounce: 0
        optional: true
        only_while: sensor status
      # On ArduPilot this is always Ok, and absent while the safety switch is on. PX4 needs ESC telemetry for it.
      - <<: *motors
        name: motor outputs
        key: motor outputs / control
        absent_clears: true
        silence: ignore
        vouches: false
        debounce: 1.5

      # ---- The battery. With no monitor ArduPilot sends 0 V, and PX4 65.535 V. MAVROS says -1 V until it hears either.
      - name: battery sensor
        status: "mavros: Battery"
        only_while: sensor status
        grace: 0
        first_of:
          - {key: Voltage, failed_if: {below: 1}}
          - {failed_if: ERROR, working_if: [OK, WARN]}
      - {<<: *extra, name: battery connection, status: "mavros: Battery", key: Voltage, failed_if: [65.53, 65.54]}
      # WARN is a voltage under MAVROS's min_voltage, which is 10 V whatever the pack. So it only shows as a warning.
      - {name: battery voltage, status: "mavros: Battery", optional: true, vouches: false, only_while: battery sensor}
      # ArduPilot's battery failsafe, or PX4's low warning; or else a fault of the pack or its monitor.
      - name: battery failsafe
        status: "mavros: System"
        key: Battery
        subject: battery
        degraded_if: Fail
        rate: 0.02 /h
        withhold_after: 0
        grace: 0
        optional: true
        vouches: false
        only_while: sensor status
      # The level is only WARN even for an empty pack, so read the charge. It is -1 if nothing counts it.
      # It sags under load, so each step must last by itself, and only the first latches.
      - &charge
        status: "mavros: Battery"
        key: Remaining
        subject: battery
        first_of:
          - {unknown_if: {below: 0}}  # a count that was there and is lost goes stale
          - {unmeasured_if: {below: 0}}
        degraded_if: {below: 20}
        rate: 0.02 /h
        withhold_after: 1.5
        debounce: 4.5
        grace: 0
        only_while: battery sensor
      - {<<: *charge, name: charge, degraded_if: {below: 10}, rate: 0.1 /h, latch: false}
      - {<<: *charge, name: charge gone, failed_if: {below: 3}, degraded_if: {below: 3}, latch: false}
      # That status is of the first pack alone. The topic has them all.
      - &packs
        name: pack low
        topic: /mavros/battery
        type: sensor_msgs/msg/BatteryState
        where: {location: *locations, percentage: {not: {below: 0}}}
        each: location
        field: percentage
        subject: battery
        degraded_if: {below: 0.2}
        rate: 0.02 /h
        withhold_after: 1.5
        debounce: 4.5
        grace: 0
        timeout: 7  # PX4 sends it every 2 s
        optional: true
        vouches: false
      - {<<: *packs, name: pack, degraded_if: {below: 0.1}, rate: 0.1 /h, latch: false}
      - {<<: *packs, name: pack empty, failed_if: {below: 0.03}, degraded_if: {below: 0.03}, latch: false}

# Not read, and why. Any of these that sets off a failsafe still withholds CONTINUE, by the rule "failsafe".
#
# Keys of System
#   Parts that the model lacks:  differential pressure, optical flow, computer vision position, laser based position,
#                                external ground truth, Proximity, Avoidance/collision prevention. If your vehicle needs
#                                one, add a component, and a rule like the compass's.
#   Links and limits, not parts: RC receiver, Satellite Communication, geofence, Terrain subsystem health, Logging,
#                                Motors are reversed.
#   Always Ok, or said above:    3D angular rate control, attitude stabilization, yaw position, z/altitude control.
#   Spare sensors:               2nd 3D gyro, 2nd 3D accelerometer, 2nd 3D magnetometer.
#   Enforced by the autopilot:   pre-arm check status.
#   With no limit that fits all: CPU Load, Drop rate, Errors comm, Errors count.
#   Its level is ERROR if any key fails, these too.
# Other keys: satellites, EPH and EPV are judged by the estimator; current and cell voltages by the battery failsafe.
# Other statuses: APM Memory, APM Hardware, Time Sync, 3DR Radio, Mount and the router's are of no part in the model.
# Other topics: estimator_status says what the estimator's keys and the failsafe do; statustext is free text.
