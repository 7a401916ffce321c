"""The grid of cells, and what follows from it: distances, areas, aisles and dead ends."""
