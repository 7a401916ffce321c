"""The traffic node's logic: which robot may enter which cell, and when."""
