"""What the operating system is asked for: supervision, signals, priorities and loopback."""
