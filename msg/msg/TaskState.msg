# A task as clients see it.

string id
# queued, assigned, active, done, failed or cancelled
string state
string robot
Stop[] stops
int32 stops_done
int32 priority
float64 load
# Why it failed or waits, or what a cancelled task left on board.
string reason
# The one robot that may do it, if any.
string required_robot
# Seconds since 1970 in UTC; 0 for none.
float64 release_at
float64 due_at
float64 created_at
float64 ended_at
# Seconds past `due_at`, so far or at its end.
float64 late
bool awaiting_confirmation
# Its load is on `robot`. After an early end it stays there until the robot is unloaded.
bool on_board
# The skill that its robot must have, or several with commas between. Empty for none.
string needs
# The stops before the last may be served in any order.
bool any_order
# The ids of the tasks that must be done before this one begins.
string[] after
# The user's own data, as a JSON object. Empty for none.
string data
# Indexes into `stops`: those served, in that order, and then the others. Empty if that is 0, 1, ...
int32[] sequence
# Where its load lies on a robot with several slots, from 1; else 0.
int32 slot
