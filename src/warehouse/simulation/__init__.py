"""The built-in simulator, Gazebo, and rehearsals of a whole fleet in one process."""
