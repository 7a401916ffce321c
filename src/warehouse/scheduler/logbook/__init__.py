"""What happened in a fleet: its alerts, restarts, commands and waits, and the robots' tracks."""
