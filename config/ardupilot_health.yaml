# Rules for ArduCopter, to go with ardupilot_model.yaml: its own DDS topics, its .bin logs and a ground station's .tlog.
# Written from ArduPilot's source and replayed on public logs, but never run against a live autopilot.
#
# Each rule reads the first of its sources that exists: a topic under /ap, a MAVLink message of a .tlog (such as
# SYS_STATUS), or a message of a .bin (such as ERR). The DDS topics say the least: nothing of motors, IMUs, compass or
# barometer. MAVROS does, so prefer mavros_health.yaml where it runs.
#
# The rates are illustrative. With that model, 0.02 /h allows a way home of 6 min, 0.04 /h one of 3 min, and 0.1 /h
# little more than a landing. `withhold_after` keeps CONTINUE back however little of the flight is left.
format: 1
platforms:
  uav1:
    flight:
      - name: arming state
        optional: true
        first_of:
          - {topic: /ap/status, type: ardupilot_msgs/msg/Status, field: armed, flying_if: true}
          # A .tlog also holds the heartbeats of ground stations, antenna trackers and gimbals.
          - {log: HEARTBEAT, where: &vehicle {autopilot: 3, type: {not: [5, 6, 26]}}, field: base_mode,
             flying_if: {bit: 7}}
          - {log: STAT, field: Armed, flying_if: 1}
          # 10 is armed, 11 disarmed, 18 landed and 28 airborne.
          - {log: EV, where: {Id: [10, 11, 28]}, field: Id, ground_if: 11, event: true}
      - name: flight state
        debounce: 3  # a bounce is no landing
        optional: true
        first_of:
          - {topic: /ap/status, type: ardupilot_msgs/msg/Status, field: flying, flying_if: true}
          # 3 is standby and 4 active. 5, a failsafe, is also sent on the ground.
          - {log: HEARTBEAT, where: *vehicle, field: system_status, flying_if: 4, ground_if: [1, 2, 3]}
          - {log: STAT, field: isFlying, flying_if: 1}
          - {log: EV, where: {Id: [10, 11, 18, 28]}, field: Id, flying_if: 28, event: true}
          # A .bin begins on the ground, with its parameters.
          - {log: PARM, where: {Name: [FORMAT_VERSION, SYSID_SW_MREV]}, field: Value, ground_if: {above: 0},
             event: true}
      # ArduPilot sends this only if it is asked to.
      - name: landed state
        log: EXTENDED_SYS_STATE
        field: landed_state
        unknown_if: 0
        ground_if: 1
        phases: {takeoff: 3, land: 4}
        debounce: 3
        optional: true
      # Holding, guided flight and flying by hand count as the mission, so they call a return off.
      # ArduPlane numbers its modes otherwise. For its .bin, which is not told apart, add `<<: *plane` to MODE.
      - name: flight mode
        optional: true
        phases: {mission: [0, 1, 2, 3, 4, 5, 7, 11, 13, 16, 17, 20, 22, 23, 24]}
        alternatives: {return_to_launch: [6, 21, 27], land_now: 9}
        paused_if: [0, 1, 2, 5, 7, 11, 13, 16, 17, 22, 23, 24]  # not guided, in which a companion may fly the route
        first_of:
          - <<: &plane
              phases: {takeoff: 13, mission: [0, 1, 2, 3, 4, 5, 6, 7, 10, 12, 15, 17, 18, 19]}
              alternatives: {return_to_launch: [11, 21], land_now: 20}
              paused_if: [0, 1, 2, 3, 4, 5, 6, 7, 12, 17, 18, 19]
            topic: /ap/status
            type: ardupilot_msgs/msg/Status
            where: {vehicle_type: 3}
            field: mode
          - {topic: /ap/status, type: ardupilot_msgs/msg/Status, field: mode}
          - {<<: *plane, log: HEARTBEAT, where: {autopilot: 3, type: [1, 19, 20, 21]}, field: custom_mode}
          - {log: HEARTBEAT, where: *vehicle, field: custom_mode}
          - {log: MODE, field: ModeNum, event: true}
          - {log: MODE, field: Mode, event: true}

    measures:
      # The estimator goes on giving a position without a fix.
      - name: position
        only_while: GPS
        first_of:
          - {topic: /ap/geopose/filtered, type: geographic_msgs/msg/GeoPoseStamped,
             position: [pose.position.latitude, pose.position.longitude]}
          - &receiver {topic: /ap/navsat, type: sensor_msgs/msg/NavSatFix, position: [latitude, longitude],
                       valid_if: {status.status: {not: {below: 0}}}}
          - {<<: *receiver, topic: /ap/navsat/navsat0}
          - {log: GLOBAL_POSITION_INT, position: [lat, lon], scale: 1e-7}
          - {log: GPS_RAW_INT, position: [lat, lon], scale: 1e-7}
          - {log: POS, position: [Lat, Lng]}
          - {log: GPS, position: [Lat, Lng], valid_if: {U: 1, Status: {above: 2}}}
      # No DDS topic has it, so there the home is where the vehicle stood before it took off.
      - name: home
        first_of:
          - {log: HOME_POSITION, home: [latitude, longitude], scale: 1e-7}
          - {log: ORGN, where: {Type: 1}, home: [Lat, Lng]}  # 0 is the estimator's origin
      - name: charge left
        subject: battery
        first_of:
          - &each_pack {topic: /ap/battery, type: sensor_msgs/msg/BatteryState, each: header.frame_id,
                        share_left: percentage, valid_if: {present: true}}
          - {<<: *each_pack, topic: /ap/battery/battery0}
          - {log: BATTERY_STATUS, each: id, share_left: battery_remaining, scale: 0.01}
          - {log: SYS_STATUS, share_left: battery_remaining, scale: 0.01}
          - {log: BAT, each: Inst, share_left: RemPct, scale: 0.01, valid_if: {H: 1}}
          - {log: BAT, each: Instance, share_left: RemPct, scale: 0.01, valid_if: {H: 1}}
      - {name: time left, subject: battery, log: BATTERY_STATUS, each: id, time_left: time_remaining, unknown_if: 0}

    rules:
      # ---- The autopilot's own verdict
      # Over DDS the cause is told: 21 radio, 22 battery, 23 ground station, 24 EKF. A lost link harms no part, so
      # the return that it sets off is followed like any other. A heartbeat tells no cause, so there any failsafe
      # withholds CONTINUE.
      - name: failsafe
        optional: true
        vouches: false
        first_of:
          - {topic: /ap/status, type: ardupilot_msgs/msg/Status, field: failsafe, failed_if: {contains: [22, 24]},
             optional: false}
          - {log: HEARTBEAT, where: *vehicle, field: system_status, failed_if: [5, 6, 8]}
          # A .bin has its failsafes as the events below. Here it only shows that it is still being written.
          - {log: GPS, field: Status, failed_if: {below: 0}}

      # ---- The estimator. It can recover, so it does not latch.
      - name: estimator
        subject: position_estimate
        latch: false
        withhold_after: 0
        optional: true
        first_of:
          - {topic: /ap/status, type: ardupilot_msgs/msg/Status, field: failsafe, failed_if: {contains: 24}}
          - {log: SYS_STATUS, where: {onboard_control_sensors_enabled: {bit: 21}},
             field: onboard_control_sensors_health, failed_if: {not: {bit: 21}}, debounce: 1.5}
          - &error {log: ERR, where: {Subsys: 17}, field: ECode, failed_if: {above: 0}, working_if: 0, event: true}
      - &variance
        <<: *error
        name: EKF variance
        where: {Subsys: 16}
        subject: position_estimate
        latch: false
        withhold_after: 0
      - {<<: *variance, name: dead reckoning, where: {Subsys: 31}}
      # Bit 4 is a good absolute position.
      - name: position estimate
        subject: position_estimate
        log: EKF_STATUS_REPORT
        field: flags
        failed_if: {not: {bit: 4}}
        grace: 5
        debounce: 1.5
        latch: false
        optional: true
        vouches: false

      # ---- GPS. A fix may come back. Over DDS an unhealthy receiver falls silent, and any other one stands in for it.
      - name: GPS
        subject: gps
        failed_if: {below: 3}
        grace: 5
        debounce: 1.5
        latch: false
        first_of:
          - {topic: /ap/navsat, type: sensor_msgs/msg/NavSatFix, field: status.status, failed_if: {below: 0}}
          - {topic: /ap/navsat/navsat0, type: sensor_msgs/msg/NavSatFix, field: status.status, failed_if: {below: 0}}
          - {log: GPS_RAW_INT, field: fix_type}
          - {log: GPS, where: {U: 1}, field: Status}  # the receiver in use
          - {log: GPS, field: Status}
      - name: GPS health
        subject: gps
        latch: false
        optional: true
        vouches: false
        first_of:
          - {log: SYS_STATUS, where: {onboard_control_sensors_enabled: {bit: 5}},
             field: onboard_control_sensors_health, failed_if: {not: {bit: 5}}, debounce: 1.5}
          - {<<: *error, where: {Subsys: 11}, debounce: 1.5}  # a glitch

      # ---- Sensors. A fault may be in one of several, so it must last, and does not latch.
      - &sensor
        name: gyro
        subject: imu
        withhold_after: 1.5
        debounce: 3.5
        latch: false
        optional: true
        first_of:
          - {log: SYS_STATUS, field: onboard_control_sensors_health, degraded_if: {not: {bit: 0}}, rate: 0.04 /h}
          - {log: IMU, each: I, field: GH, degraded_if: 0, rate: 0.04 /h}
          - {log: IMU, field: GH, degraded_if: 0, rate: 0.04 /h}
      - <<: *sensor
        name: accelerometer
        first_of:
          - {log: SYS_STATUS, field: onboard_control_sensors_health, degraded_if: {not: {bit: 1}}, rate: 0.04 /h}
          - {log: IMU, each: I, field: AH, degraded_if: 0, rate: 0.04 /h}
          - {log: IMU, field: AH, degraded_if: 0, rate: 0.04 /h}
      - <<: *sensor
        name: compass
        subject: compass
        first_of:
          - {log: SYS_STATUS, where: {onboard_control_sensors_enabled: {bit: 2}},
             field: onboard_control_sensors_health, failed_if: {not: {bit: 2}}}
          - {<<: *error, where: {Subsys: 3}}
      - <<: *sensor
        name: barometer
        subject: barometer
        first_of:
          - {log: SYS_STATUS, field: onboard_control_sensors_health, failed_if: {not: {bit: 3}}}
          - {<<: *error, where: {Subsys: 18}}

      # ---- Motors and control. These latch.
      - name: thrust
        subject: motors
        optional: true
        first_of:
          - {log: SYS_STATUS, where: {onboard_control_sensors_enabled: {bit: 30}},
             field: onboard_control_sensors_health, failed_if: {not: {bit: 30}}}
          - {<<: *error, where: {Subsys: 25}}
      - {<<: *error, name: crash check, where: {Subsys: 12}, subject: attitude_control}
      - {name: parachute released, log: EV, field: Id, failed_if: 51, event: true, subject: attitude_control}

      # ---- The battery. A monitor that dies falls silent; in older releases it says `present: false`.
      - name: battery sensor
        first_of:
          - {topic: /ap/battery, type: &battery sensor_msgs/msg/BatteryState, each: header.frame_id, field: present,
             failed_if: false}
          - {topic: /ap/battery/battery0, type: *battery, field: present, failed_if: false}
          - {log: SYS_STATUS, field: voltage_battery, failed_if: [0, 65535]}
          - {log: BAT, each: Inst, field: H, failed_if: 0}
          - {log: BAT, field: Volt, failed_if: {below: 1}}
          - {log: CURR, field: Volt, failed_if: {below: 1}}
      # Landing and disarming do not end this failsafe. Only a reboot or a reset of the charge does, and neither is
      # written as an ERR, so in a .bin it stands to the end.
      - name: battery failsafe
        subject: battery
        rate: 0.02 /h
        withhold_after: 0
        optional: true
        vouches: false
        first_of:
          - {topic: /ap/status, type: ardupilot_msgs/msg/Status, field: failsafe, degraded_if: {contains: 22}}
          - {log: SYS_STATUS, where: {onboard_control_sensors_enabled: {bit: 25}},
             field: onboard_control_sensors_health, degraded_if: {not: {bit: 25}}}
          - {log: ERR, where: {Subsys: 6}, field: ECode, degraded_if: 1, working_if: 0, event: true}
      # The failsafe is off by default, so read the charge too. Where nothing counts it, it is NaN, -1 or 255.
      - &charge
        name: low charge
        subject: battery
        rate: 0.02 /h
        debounce: 1.5
        withhold_after: 1.5
        optional: true
        vouches: false
        first_of:
          - &low_share
            topic: /ap/battery
            type: *battery
            where: {present: true, percentage: {not: {below: 0}}}
            each: header.frame_id
            field: percentage
            degraded_if: {below: 0.2}
          - {<<: *low_share, topic: /ap/battery/battery0}
          - &low_percent
            log: BATTERY_STATUS
            each: id
            field: battery_remaining
            unmeasured_if: {below: 0, above: 100}
            degraded_if: {below: 20}
          - {log: SYS_STATUS, field: battery_remaining, unmeasured_if: {below: 0}, degraded_if: {below: 20}}
          - {<<: *low_percent, log: BAT, each: Inst, field: RemPct}
          - {<<: *low_percent, log: BAT, each: Instance, field: RemPct}
      - <<: *charge
        name: charge
        rate: 0.1 /h
        swapped: true
        vouches: true
        first_of:
          - &share {<<: *low_share, degraded_if: {below: 0.1}, failed_if: {below: 0.03}}
          - {<<: *share, topic: /ap/battery/battery0}
          - &percent {<<: *low_percent, degraded_if: {below: 10}, failed_if: {below: 3}}
          - {log: SYS_STATUS, field: battery_remaining, unmeasured_if: {below: 0}, degraded_if: {below: 10},
             failed_if: {below: 3}}
          - {<<: *percent, log: BAT, each: Inst, field: RemPct}
          - {<<: *percent, log: BAT, each: Instance, field: RemPct}

      # ---- Events of no part in the model. Each withholds CONTINUE until it is resolved.
      - {<<: *error, name: vibration failsafe, where: {Subsys: 29}, latch: false}
      - {<<: *error, name: main loop stalled, where: {Subsys: 19}, latch: false}
      - {<<: *error, name: internal error, where: {Subsys: 30}}
      - {name: emergency stop, log: EV, field: Id, failed_if: 54, working_if: 55, event: true, latch: false}

# Not read, and why.
#
# ERR by its Subsys
#   Links and limits, not parts:  2 and 5 radio, 8 ground station, 9 fence, 20 ADS-B, 21 and 23 terrain data.
#   A command that was refused:   10 mode, 13 flip, 15 parachute, 22 navigation.
#   Redundancy at work:           24, a change of the primary EKF.
#   Not written by ArduCopter:    1, 4, 7, 14 and 26 to 28.
# SYS_STATUS: the bits of the controllers and the motor outputs are always set. Those of airspeed, optical flow, vision,
#   rangefinder and proximity are of parts that the model lacks. Radio, fence, terrain and logging are no parts, and the
#   autopilot enforces its pre-arm check itself.
# Raw measurements, such as VIBE, XKF4, MAG and ESC: the autopilot judges them by your parameters, and writes an ERR.
# /ap/battery's power_supply_health shows only a power limit at work, and /ap/status's external_control is no fault.
