"""Fits a grid to the walls and aisles of a building."""
