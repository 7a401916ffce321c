"""Stands in for the ROS package of this name where colcon has not built it.

The first import builds the messages for this Python, and later ones find them in the cache.
"""

from warehouse.ros.interfaces import load_messages

__path__ = [str(load_messages())]
