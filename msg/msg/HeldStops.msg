# A safety node to the scheduler: the emergency stops that it holds.

string robot
# The stop of all robots, and the robot's own.
bool of_all
bool own
# Of the Controls in which it heard of them, or -1.
int64 revision
