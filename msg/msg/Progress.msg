# A task that a robot has begun at its first stop, or has given up.

string task_id
int32 stops_done
string failure
# The failure is this robot's own, and no stop was served: another robot may succeed.
bool retry
# With a failure: the first stop had been begun, so the load may be on board.
bool begun
# The next stop's action has been called, and has not answered.
bool acting
# The next stop is served but for its confirmation.
bool awaiting
# With `any_order`: the indexes of the stops that it has served or is serving, in that order.
int32[] sequence
# Where the load lies on a robot with several slots, from 1; else 0.
int32 slot
