"""Works through a robot's task list: where to go next, and what to do at each stop."""
