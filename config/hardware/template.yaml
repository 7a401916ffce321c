# Copy this file, measure your robot, and pass the copy as --hardware FILE or hardware:=FILE.
# `warehouse doctor ROBOT --hardware FILE` compares it with the running robot.
format: 1

base:
  # Metres from the middle of the axle to the farthest point, load included.
  radius: 0.25
  # For a robot that is not round: the corners of a convex polygon, as in Nav2, with x ahead.
  # footprint: [[0.6, 0.4], [-0.6, 0.4], [-0.6, -0.4], [0.6, -0.4]]
  # Metres to keep from walls. Allow for the error of your localisation.
  clearance: 0.1
  # At least 2 * (radius + clearance). `warehouse site --robots` chooses it for a mixed fleet,
  # and every robot takes it from the server's site.
  # Try a few values with `warehouse map`: some keep more aisles open than others.
  cell_size: 0.8
  max_speed: 0.5
  # The braking that the loaded base surely reaches. Stopping distances follow from it.
  max_acceleration: 0.5
  max_turn_rate: 1.5
  max_turn_acceleration: 3.0
  # For the simulators.
  wheel_separation: 0.36
  wheel_radius: 0.07
  # In the unit of your tasks' loads.
  capacity: 100
  # How many tasks it carries at once, such as the totes of a picking cart.
  slots: 1
  # What it can do. A task that `needs` a skill goes only to a robot that has it.
  # skills: [pallet]
  # true if `ros2 topic info cmd_vel` shows TwistStamped, as with Jazzy's diff_drive_controller.
  stamped_commands: false
  # fraction or percent, as `ros2 topic echo battery_state` shows it; auto guesses.
  battery_unit: auto
  # tf:    map to base from tf2, as AMCL gives it
  # topic: PoseWithCovarianceStamped on a topic, in the map frame
  # odom:  odometry from the start pose; it drifts, so only for short trials
  pose_source: odom
  # For `topic`; it may speak only after motion, as amcl_pose does.
  pose_topic: pose

frames:
  # shared:  the drivers' transforms are on /tf, and every frame has the robot's name as a prefix
  # own:     they are on /NAME/tf and /NAME/tf_static
  # relayed: the robot's node makes those two from the odometry and the mounting below
  tf: shared
  # For AMCL. NAME stands for the robot's name.
  odom: NAME/odom
  base: NAME/base_link

lidar:
  # Metres ahead of and to the left of the middle of the axle.
  x: 0.0
  y: 0.0
  # Radians to the left from straight ahead to the lidar's zero; 3.1416 if it faces backwards.
  yaw: 0.0
  upside_down: false
  rate: 10
  # For the simulators. On a robot, each scan tells these itself.
  beams: 360
  field_of_view: 360
  range_min: 0.05
  range_max: 6.0
  # More lidars, each with its topic and what differs. Only a robot that sees behind it backs.
  # others: [{topic: scan_rear, x: -0.6, yaw: 3.1416}]

safety:
  # Seconds from a beam's measurement until the base brakes. Raise it for a slow lidar or base.
  reaction_time: 0.2
  # Three scan periods or more.
  scan_timeout: 0.55
