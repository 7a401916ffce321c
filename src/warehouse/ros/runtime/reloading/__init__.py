"""Brings a site that has been saved to the nodes of a running server. No ROS here."""
