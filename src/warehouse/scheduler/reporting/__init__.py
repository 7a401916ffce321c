"""What the scheduler tells people: the status, alerts, and the reason for every wait."""
