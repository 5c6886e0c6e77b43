# Health rules for MAVROS 2, to go with mavros_model.yaml. Written from MAVROS's source, not tried on a real autopilot.
format: 1
platforms:
  uav1:
    hardware_id: uas:///uas1  # uas:///uas<system id>
    grace: 10
    debounce: 1.5
    rules:
      # When the link drops, the other statuses repeat their old values with new stamps.
      - {name: autopilot link, status: "mavros: MAVROS UAS", grace: 0}
      # WARN is "no fix", and ERROR "no satellites". A fix may come back.
      - {status: "mavros: GPS", subject: gps, failed_if: [WARN, ERROR], latch: false, only_while: autopilot link}
      - &sensor
        status: "mavros: System"
        key: 3D gyro
        subject: gyro
        failed_if: Fail
        working_if: Ok
        only_while: autopilot link
      - {<<: *sensor, key: 3D accelerometer, subject: accelerometer}
      # MAVROS lists only the sensors that the autopilot has enabled.
      - {<<: *sensor, key: 3D magnetometer, subject: compass, optional: true}
      - {<<: *sensor, key: absolute pressure, subject: barometer, optional: true}
      - {<<: *sensor, key: motor outputs / control, subject: motors, optional: true}
      # The level is only WARN even for an empty pack, so read the charge. -1 means that it is not known.
      - status: "mavros: Battery"
        key: Remaining
        subject: battery
        unknown_if: {below: 0}
        failed_if: {below: 3}
        degraded_if: {below: 20}
        rate: 0.1 /h
        only_while: autopilot link
