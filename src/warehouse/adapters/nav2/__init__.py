"""Has a robot's own Nav2 controller follow the paths that the robot holds."""
