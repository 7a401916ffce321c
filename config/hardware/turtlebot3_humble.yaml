# TurtleBot3 Burger with ROBOTIS's drivers for Humble, started with `namespace:=NAME`.
format: 1
based_on: turtlebot3
frames:
  # The drivers put their transforms on the fleet's /tf, where the lidar's frame has a prefix that
  # the LDS-01's scans lack.
  tf: relayed
  odom: NAME/odom
  base: NAME/base_footprint
  laser: base_scan
