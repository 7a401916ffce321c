"""A ROS 2 stack for fleets of differential-drive robots."""

__version__ = "0.2.0"
