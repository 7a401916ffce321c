"""What runs on a robot: its core, task executor, navigation, perception, control and safety."""
