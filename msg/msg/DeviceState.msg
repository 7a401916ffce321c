# The driver of a door or a lift to traffic: on each change, and at least once a second.

string device
# The `number` of the latest request that the device had taken when this was true.
int64 answered
# ready; busy, while people or another fleet use a lift; fire; or offline.
string mode "ready"
# Its doors are fully open. A lift then stands at `level`.
bool open
# At which a lift stands, or last stood.
string level
# The lift is the fleet's alone.
bool granted
