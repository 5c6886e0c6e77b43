# Two hexacopters search a valley while a quadcopter relays their video from the ridge.
# Every rate and error factor is illustrative: none is measured from a real aircraft.
format: 1
time_unit: s

shared:
  data_link: {rate: 4e-3 /h, error_factor: 3}  # the ground station's radio

vehicles:
  hexa:
    speed: 5 m/s
    components:
      motor_1: &hexa_motor {rate: 1.5e-3 /h, rate_in: {takeoff: 6e-3 /h}}
      motor_2: *hexa_motor
      motor_3: *hexa_motor
      motor_4: *hexa_motor
      motor_5: *hexa_motor
      motor_6: *hexa_motor
      battery_a: {weibull: {shape: 2.2, scale: 400 h}, age: 90 h, endurance: &full_pack {mean: 45 min, sd: 2.5 min}}
      battery_b: {weibull: {shape: 2.2, scale: 400 h}, age: 140 h, endurance: *full_pack}
      avionics_power: {warm_spare: {main: 2e-3 /h, dormant: 2e-4 /h}}
      flight_controller: {rate: 5e-5 /h, error_factor: 5}
      frame: {rate: 1e-5 /h}
      imu_a: {rate: 1e-3 /h}
      imu_b: {rate: 1e-3 /h}
      imu_c: {rate: 1e-3 /h}
      barometer: {rate: 8e-4 /h}
      rangefinder: {rate: 2e-3 /h}
      compass_a: {rate: 2e-3 /h}
      compass_b: {rate: 2e-3 /h}
      gps_a: {rate: 3e-3 /h, error_factor: 3}
      gps_b: {rate: 3e-3 /h, error_factor: 3}
      visual_odometry: {rate: 2e-2 /h, error_factor: 10}
      lte_modem: {rate: 3e-2 /h, error_factor: 5}
      computer: {rate: 3e-4 /h, error_factor: 5}
      thermal_camera: {rate: 3e-3 /h, error_factor: 3}
      zoom_camera: {rate: 2e-3 /h, error_factor: 3}
      gimbal: {modes: {stuck: {rate: 1e-3 /h, error_factor: 5}, flailing: {rate: 2e-4 /h, error_factor: 5}}}
      landing_gear: {rate: 1e-4 /h, error_factor: 5}
      parachute: {probability: 0.02}
      bird_strike: {rate: 1e-5 /h, rate_in: {search: 1e-4 /h}, error_factor: 10}
    gates:
      lift: {atleast: 2, of: [motor_1, motor_2, motor_3, motor_4, motor_5, motor_6]}
      power: {or: [{and: [battery_a, battery_b]}, avionics_power]}
      attitude: {atleast: 2, of: [imu_a, imu_b, imu_c]}
      flight: {or: [lift, power, attitude, flight_controller, frame, bird_strike]}
      gnss: {and: [gps_a, gps_b]}
      navigation: {and: [{or: [gnss, {and: [compass_a, compass_b]}]}, {or: [visual_odometry, computer]}]}
      height: {and: [barometer, rangefinder]}
      comms: {and: [data_link, lte_modem]}
      imaging: {or: [{and: [thermal_camera, zoom_camera]}, gimbal.flailing, computer]}
    tasks:
      takeoff: {or: [flight, height, gnss]}
      transit: {or: [flight, navigation]}
      search: {or: [flight, gnss, navigation, height, comms, imaging]}  # a find must be geo-referenced
      inspect: {or: [flight, navigation, comms, imaging, gimbal.stuck, zoom_camera]}
      land: {or: [flight, height, landing_gear]}
      ditch: parachute

  quad:
    speed: 4 m/s
    components:
      motor_1: &quad_motor {rate: 8e-5 /h, rate_in: {takeoff: 3e-4 /h}}
      motor_2: *quad_motor
      motor_3: *quad_motor
      motor_4: *quad_motor
      esc_1: &esc {rate: 3e-5 /h}
      esc_2: *esc
      esc_3: *esc
      esc_4: *esc
      battery: {weibull: {shape: 2.2, scale: 900 h}, age: 60 h, endurance: *full_pack}
      avionics_power: {cold_spare: {main: 2e-3 /h}}
      flight_controller: {rate: 5e-5 /h, error_factor: 5}
      frame: {rate: 1e-5 /h}
      imu_a: {rate: 1e-3 /h}
      imu_b: {rate: 1e-3 /h}
      barometer: {rate: 8e-4 /h}
      rangefinder: {rate: 2e-3 /h}
      compass: {rate: 2e-3 /h}
      gps_a: {rate: 3e-3 /h, error_factor: 3}
      gps_b: {rate: 3e-3 /h, error_factor: 3}
      optical_flow: {rate: 2e-2 /h, error_factor: 10}
      lte_modem: {rate: 3e-2 /h, error_factor: 5}
      relay_radio_a: {rate: 4e-3 /h}
      relay_radio_b: {rate: 4e-3 /h}
      antenna: {rate: 1e-4 /h, error_factor: 5}
      beacon: {rate: 5e-4 /h}
      landing_gear: {rate: 1e-4 /h, error_factor: 5}
      parachute: {probability: 0.02}
    gates:
      lift: {or: [motor_1, motor_2, motor_3, motor_4, esc_1, esc_2, esc_3, esc_4]}
      flight: {or: [lift, battery, avionics_power, flight_controller, frame, {and: [imu_a, imu_b]}]}
      navigation: {and: [{or: [{and: [gps_a, gps_b]}, compass]}, optical_flow]}
      height: {and: [barometer, rangefinder]}
      backhaul: {and: [data_link, lte_modem]}
    tasks:
      takeoff: {or: [flight, height]}
      transit: {or: [flight, navigation]}
      relay: {or: [flight, navigation, backhaul, antenna, {and: [relay_radio_a, relay_radio_b]}]}
      mark: {or: [flight, navigation, beacon]}
      land: {or: [flight, height, landing_gear]}
      ditch: parachute

platforms:
  uav1: {vehicle: hexa, home: pad_1}
  uav2: {vehicle: hexa, home: pad_2}
  uav3: {vehicle: quad, home: pad_3}

mission:
  threshold: 3e-3
  platform_threshold: 2.5e-3
  places:
    pad_1: [46.800054, 9.8]
    pad_2: [46.799946, 9.8]
    pad_3: [46.8, 9.799921]
    ridge: [46.8, 9.8040]
    hut: [46.8, 9.8085]
  plans:
    uav1:
      phases:
        - &takeoff {task: takeoff, duration: 40, consequence: 5e3}
        - {name: outbound, task: transit, route: [[46.8026, 9.8050]], consequence: 3e4}
        - task: search  # the northern lanes, from the outside in
          speed: 2.5 m/s
          route: [[46.8026, 9.8120], [46.8020, 9.8120], [46.8020, 9.8050], [46.8014, 9.8050],
                  [46.8014, 9.8120], [46.8008, 9.8120], [46.8008, 9.8050]]
          consequence: 8e4
        - &to_hut {name: approach, task: transit, route: [hut], consequence: 3e4}
        - &inspect {task: inspect, duration: 2 min, consequence: 8e4}
        - &inbound {name: inbound, task: transit, route: [home], consequence: 3e4}
        - &land {task: land, duration: 60, consequence: 5e3}
    uav2:
      start: 30
      phases:
        - *takeoff
        - {name: outbound, task: transit, route: [[46.7974, 9.8050]], consequence: 3e4}
        - task: search  # the southern lanes
          speed: 2.5 m/s
          route: [[46.7974, 9.8120], [46.7980, 9.8120], [46.7980, 9.8050], [46.7986, 9.8050],
                  [46.7986, 9.8120], [46.7992, 9.8120], [46.7992, 9.8050]]
          consequence: 8e4
        - *inbound
        - *land
    uav3:
      start: 60
      phases:
        - *takeoff
        - {name: outbound, task: transit, route: [ridge], consequence: 1e4}
        - {task: relay, duration: 19 min, consequence: 4e4}
        - &relay_home {name: inbound, task: transit, route: [home], consequence: 1e4, required: false}
        - &relay_land {task: land, duration: 60, consequence: 2e3, required: false}

  causes:
    squall:
      probability: 0.05
      during: [10 min, 20 min]
      rates:
        uav1.frame: 2e-3 /h
        uav2.frame: 2e-3 /h
        uav1.visual_odometry: 0.5 /h
        uav2.visual_odometry: 0.5 /h
        uav3.frame: 2e-3 /h
        uav1.gps_a: 2e-2 /h
        uav2.gps_a: 2e-2 /h
        data_link: 0.1 /h

  alternatives:
    - name: cover
      roles: {lame: hexa, helper: hexa}
      when: [lame.search]
      plans:
        lame: &go_home {phases: [*inbound, *land]}
        helper: {phases: [{rest_of: helper}, {rest_of: lame}, *to_hut, *inspect, *inbound, *land]}
        uav3: {phases: [{task: relay, duration: 21 min, consequence: 4e4}, *relay_home, *relay_land]}
    - name: home
      roles: {searcher: hexa}
      plans: {searcher: *go_home}
    - name: relay_home
      roles: {relay: quad}
      plans:
        relay: &leave_the_ridge  # here the way home is the point, so it is required
          phases:
            - {name: inbound, task: transit, route: [home], consequence: 1e4}
            - {task: land, duration: 60, consequence: 2e3}
    - name: all_return
      plans: {uav1: *go_home, uav2: *go_home, uav3: *leave_the_ridge}
    - name: ditch
      roles: {searcher: hexa}
      plans: {searcher: &ditch {phases: [{task: ditch, duration: 30, consequence: 3e4}]}}
    - name: relay_ditch
      roles: {relay: quad}
      plans: {relay: *ditch}
