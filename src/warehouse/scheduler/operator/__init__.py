"""The operator's commands: pauses, emergency stops, closed areas and removed robots."""
