# Nav2's servers for the simulated robots of `sim.launch.py`, with Nav2's usual values.
# The launch file adds the frames, the topics, the robot's size and its top speed.
/**/controller_server:
  ros__parameters:
    controller_frequency: 20.0
    failure_tolerance: 0.3
    controller_plugins: [FollowPath]
    goal_checker_plugins: [goal_checker]
    progress_checker_plugins: [progress_checker]
    goal_checker:
      plugin: nav2_controller::SimpleGoalChecker
    progress_checker:
      plugin: nav2_controller::SimpleProgressChecker
    FollowPath:
      plugin: nav2_regulated_pure_pursuit_controller::RegulatedPurePursuitController
/**/local_costmap:
  ros__parameters:
    update_frequency: 5.0
    publish_frequency: 1.0
    rolling_window: true
    width: 3
    height: 3
    resolution: 0.05
    plugins: [obstacles, inflation_layer]
    obstacles:
      plugin: nav2_costmap_2d::ObstacleLayer
      observation_sources: scan
      scan: {data_type: LaserScan, marking: true, clearing: true, inf_is_valid: true, max_obstacle_height: 2.0}
    inflation_layer:
      plugin: nav2_costmap_2d::InflationLayer
      cost_scaling_factor: 3.0
/**/docking_server:
  ros__parameters:
    controller_frequency: 20.0
    dock_plugins: [charger]
    charger:
      plugin: opennav_docking::SimpleChargingDock  # It goes by the dock's pose on the map.
    controller:
      use_collision_detection: false  # A robot on our own driver has no costmap.
