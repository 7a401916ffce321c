"""The robots and the world as SDF and URDF, for either Gazebo."""
