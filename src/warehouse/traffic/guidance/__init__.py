"""The guidance graph: edge weights that spread robots out and form lanes."""
