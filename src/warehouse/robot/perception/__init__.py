"""From lidar scans to obstacles."""
