"""What the files in `launch/` do. Only this package imports `launch` and `launch_ros`."""
