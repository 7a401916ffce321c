"""Deadlock recovery: joint plans for the robots that PIBT leaves stuck."""
