"""Poses that come from or go to tf2 and a localiser."""
