"""Plans stop by stop, for robots that carry several tasks at once. Start at `search.py`."""
