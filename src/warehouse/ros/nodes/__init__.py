"""One file for each node that `ros2 node list` shows."""
