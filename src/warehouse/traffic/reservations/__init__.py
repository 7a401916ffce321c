"""Which robot holds which cell, and the grants that tell the robots so."""
