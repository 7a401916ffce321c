"""The safety node's logic: the collision monitor, the emergency stop and the speed limit."""
