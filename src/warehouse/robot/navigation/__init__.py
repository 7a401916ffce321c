"""A robot's own planner, and the route that traffic has reserved for it."""
