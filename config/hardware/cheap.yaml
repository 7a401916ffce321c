# A TurtleBot3 with every fault that we assume of cheap hardware, each at its worst, for trying a
# fleet in the built-in simulator.
format: 1
based_on: turtlebot3
base:
  pose_source: topic
safety:
  reaction_time: 0.65  # the sweep, the delay and the lag
simulator:
  stray_beams: 0.01
  blurred_edges: 0.3
  visible_share: 0.28  # Another robot shows only its lidar.
  command_delay: 0.25
  motor_lag: 0.2
  dead_band: 0.04
  wheel_ramp: true
  wheel_error: 0.02
  # Like AMCL's corrections.
  position_noise: 0.015
  yaw_noise: 0.015
  pose_step: 0.1
  pose_delay: 0.2
