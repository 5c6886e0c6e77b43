# Health rules for search_and_rescue.yaml. The simulators publish a status named after each component; a real vehicle
# would report on only some of them, and so do these rules.
format: 1
platforms:
  uav1:
    hardware_id: uav1
    timeout: 60  # simulated seconds, which pass quickly in the demo
    rules: &hexa
      - {status: motor_1, subject: motor_1}
      - {status: motor_2, subject: motor_2}
      - {status: motor_3, subject: motor_3}
      - {status: motor_4, subject: motor_4}
      - {status: motor_5, subject: motor_5}
      - {status: motor_6, subject: motor_6}
      - {status: battery_a, subject: battery_a}
      - {status: battery_b, subject: battery_b}
      - {status: imu_a, subject: imu_a}
      - {status: imu_b, subject: imu_b}
      - {status: imu_c, subject: imu_c}
      - {status: gps_a, subject: gps_a}
      - {status: gps_b, subject: gps_b}
      - {status: visual_odometry, subject: visual_odometry}
      - {status: thermal_camera, subject: thermal_camera}
      - {status: zoom_camera, subject: zoom_camera}
      - {status: data_link, subject: data_link}
  uav2: {hardware_id: uav2, timeout: 60, rules: *hexa}
  uav3:
    hardware_id: uav3
    timeout: 60
    rules:
      - {status: battery, subject: battery}
      - {status: imu_a, subject: imu_a}
      - {status: imu_b, subject: imu_b}
      - {status: gps_a, subject: gps_a}
      - {status: gps_b, subject: gps_b}
      - {status: relay_radio_a, subject: relay_radio_a}
      - {status: relay_radio_b, subject: relay_radio_b}
      - {status: data_link, subject: data_link}
