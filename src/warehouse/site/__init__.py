"""The geometry of a site: its map, grid, zones and places."""
