"""Grants the moves that take several cells: all those of a large robot, and those to a place.

PIBT asks one robot to move over by one cell. Here a robot asks all that stand in its way, each of
which may need many moves to get clear, and asks others in turn.
"""
