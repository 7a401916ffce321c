"""What robots compete for: a station's time, chargers, and places to park."""
