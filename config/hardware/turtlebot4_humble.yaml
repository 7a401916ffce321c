# TurtleBot 4 with its drivers for Humble, in the namespace NAME. Sizes, frames and the base's limits
# are from the drivers and the Create 3's description; the margins are our own cautious choice.
format: 1
base:
  radius: 0.175
  clearance: 0.1
  cell_size: 0.6
  max_speed: 0.3  # The Create 3 allows more only with its cliff sensors switched off.
  max_acceleration: 0.8
  max_turn_rate: 1.9
  max_turn_acceleration: 3.2
  wheel_separation: 0.233
  wheel_radius: 0.036
  capacity: 9  # kg
  battery_unit: fraction
  reverses: false  # The Create 3 brakes after a short way backwards, and then refuses more.
lidar:
  x: -0.04
  yaw: 1.5708
  rate: 7
  beams: 360
  range_min: 0.15
  range_max: 12.0
safety:
  reaction_time: 0.35
  scan_timeout: 0.75
frames:
  tf: own
  odom: odom
  base: base_link
  laser: rplidar_link
simulator:
  range_noise: 0.005
  swept_scans: true
