"""Which nodes the launch files and `up`, `server` and `robot` start. It needs no ROS."""
