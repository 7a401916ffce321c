"""Occupancy images and text maps, and their reduction to cells."""
