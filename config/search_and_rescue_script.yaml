# What happens in the demo and in Gazebo.
format: 1
faults:
  # One vehicle needs help, and the other covers for it.
  - {at: 4 min, subject: uav2.gps_a, message: no satellites}
  - {at: 9 min, subject: uav2.motor_3, message: stalled, joint: rotor_2_joint}  # Gazebo counts rotors from 0
  # The two that are left both need help at once.
  - {at: 1190 s, subject: uav3.battery, message: a weak cell, remaining: 6 min}  # such a fall must last to be believed
  - {at: 20 min, subject: uav1.computer, message: overheated}
heights:  # for Gazebo, in metres
  uav1: 40
  uav2: 50
  uav3: {takeoff: 30, outbound: 90, inbound: 20}
