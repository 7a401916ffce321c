"""The robot's pose on the map, and whether it can be trusted."""
