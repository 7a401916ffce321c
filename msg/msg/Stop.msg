# A place where a task is served.

int32 col
int32 row
# Seconds to stand there.
float64 dwell
# After the dwell and the action, the robot stays until the stop is confirmed.
bool confirm
# What the robot's own handler is to do after the dwell; see PerformAction.
string action
# x and y in the map frame, and perhaps a yaw. If it is empty, the stop is its cell's centre.
float64[] pose
# The station's name, if the task gave one.
string station
# If the task named a group of stations: that name. `station` may change until a robot has the task.
string group
# The user's own data, as a JSON object. Empty for none.
string data
# On a site with levels: the one whose cell and pose these are.
string level
