"""Thin shells round the logic; the only package that imports ROS."""
