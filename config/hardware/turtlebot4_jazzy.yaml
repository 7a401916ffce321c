# TurtleBot 4 with its drivers for Jazzy, in the namespace NAME.
format: 1
based_on: turtlebot4_humble
base:
  stamped_commands: true
