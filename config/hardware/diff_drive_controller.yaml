# A base that ros2_control's diff_drive_controller runs, in the namespace NAME. Base your own profile
# on this one, and add your robot's size, limits and lidar from template.yaml.
format: 1
base:
  command_topic: diff_drive_controller/cmd_vel
  odom_topic: diff_drive_controller/odom
  stamped_commands: true
