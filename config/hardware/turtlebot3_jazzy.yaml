# TurtleBot3 Burger with ROBOTIS's drivers for Jazzy, started with `namespace:=NAME`.
format: 1
based_on: turtlebot3_humble
base:
  stamped_commands: true
