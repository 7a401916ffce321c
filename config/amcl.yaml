# Nav2's AMCL, for `robot.launch.py amcl:=true`, which adds the frames and the start pose.
/**/amcl:
  ros__parameters:
    map_topic: level_map  # from the robot's node
    scan_topic: scan
    global_frame_id: map
    robot_model_type: nav2_amcl::DifferentialMotionModel
    set_initial_pose: true
    first_map_only: false  # Each level has its own.
    # A robot has only its clearance to spare, so correct often and in small steps.
    update_min_d: 0.05
    update_min_a: 0.05
    alpha1: 0.05
    alpha2: 0.2  # Unequal wheels bend the way by some degrees a metre.
    alpha3: 0.05
    alpha4: 0.05
    min_particles: 300
    max_particles: 500
    # It weighs particles more sharply than likelihood_field, which lags behind a steady drift.
    laser_model_type: likelihood_field_prob
    max_beams: 60
    sigma_hit: 0.1
    # Other robots and boxes are not on the map.
    z_hit: 0.7
    z_rand: 0.3
