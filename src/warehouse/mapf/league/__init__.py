"""The League of Robot Runners: its problem files, and its endless streams of tasks."""
