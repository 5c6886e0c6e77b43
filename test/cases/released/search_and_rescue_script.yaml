# What happens in the demo and in Gazebo. Routes are waypoints, in metres east, north and up; ~ keeps a coordinate.
format: 1
faults:
  - {at: 7 min, subject: uav1.gps_a, message: no satellites}
  - {at: 12 min, subject: uav2.motor_3, message: stalled}
routes:
  uav1:
    takeoff: [[~, ~, 30]]
    outbound: [[300, 100, 40]]
    search: [[700, 100, ~], [700, 160, ~], [300, 160, ~], [300, 220, ~], [700, 220, ~], [500, 250, ~]]
    inspect: [[520, 260, 20]]
    inbound: [[~, ~, 40], [0, 6, 20]]
    land: &down [[~, ~, 0]]
    ditch: *down
  uav2:
    takeoff: [[~, ~, 30]]
    outbound: [[300, -100, 50]]
    search: [[700, -100, ~], [700, -160, ~], [300, -160, ~], [300, -220, ~], [700, -220, ~], [500, -250, ~]]
    inspect: [[520, -260, 20]]
    inbound: [[~, ~, 50], [0, -6, 20]]
    land: *down
    ditch: *down
  uav3:
    takeoff: [[~, ~, 30]]
    outbound: [[200, 0, 90]]
    inbound: [[-6, 0, 20]]
    land: *down
    ditch: *down
