"""Path following: from the cells that a robot holds to the commands for its base."""
