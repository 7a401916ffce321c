# Traffic to robots: cells to plan round, for a closed area or a robot that cannot move.

int64 sequence
# Of robots that cannot move.
int32[] cells
# Closed by the operator. A robot that is among them may drive out.
int32[] areas
