"""What runs nodes: their base class and parameters, hosting, pacing and supervising."""
