"""Doors and lifts: who gets each, and what their drivers are told."""
