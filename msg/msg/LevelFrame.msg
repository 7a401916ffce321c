# Where one level's map lies on the grid that covers all levels, side by side.

string name
# x, y and yaw of its map frame in that of the grid.
float64[] frame
# x and y of each corner of its map in turn, in the grid's frame.
float64[] extent
