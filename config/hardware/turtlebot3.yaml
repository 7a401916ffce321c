# TurtleBot3 Burger with the LDS-01 lidar. Sizes, top speeds, payload and the lidar's figures are
# ROBOTIS's published ones; the accelerations and margins are our own cautious choice.
# With its own drivers, use turtlebot3_humble or turtlebot3_jazzy.
format: 1
base:
  radius: 0.125  # to the rear corners: the axle is ahead of the middle
  clearance: 0.075
  cell_size: 0.4
  max_speed: 0.22
  max_acceleration: 0.5
  max_turn_rate: 2.84
  max_turn_acceleration: 3.2
  wheel_separation: 0.16
  wheel_radius: 0.033
  capacity: 15  # kg
  battery_unit: percent
  stamped_commands: false  # `warehouse doctor` tells which type your base takes
lidar:
  x: -0.032
  rate: 5
  beams: 360
  range_min: 0.12
  range_max: 3.5
safety:
  reaction_time: 0.35  # A beam is up to a whole sweep old when its scan is stamped.
  scan_timeout: 0.75
simulator:
  range_noise: 0.005
  no_return: zero
  swept_scans: true
  dead_band: 0.01  # Commands are cut to hundredths.
