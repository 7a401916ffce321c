# Scheduler to all: what the operator has ordered.

int64 revision
bool paused
bool stop_all
# Robots under an emergency stop of their own.
string[] stopped
string[] out_of_service
int32[] closed
# Traffic frees the cells of these sessions, and refuses them from then on.
Removal[] removed
# The doors and lifts that the fleet is to let go of, and not to use.
string[] released
