"""Doors and lifts whose drivers speak Open-RMF's messages."""
