"""Gazebo, both gz-sim and Classic: its worlds as SDF, its server, and stepping it."""
