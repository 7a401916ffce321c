# Stops that one robot serves in order.

string id
Stop[] stops
# Higher goes first.
int32 priority
# On board from the first stop to the last, in the unit of the robots' capacity.
float64 load
# The one robot that may do it, if any.
string robot
# Not before, and to be done by: seconds from its arrival, or ISO 8601. Empty for none.
string release
string due
# The skill that its robot must have, or several with commas between. Empty for none.
string needs
# The stops before the last may be served in any order.
bool any_order
# The ids of the tasks that must be done before this one begins.
string[] after
# The user's own data, as a JSON object. Empty for none.
string data
