# A stop of a new task: a station or group if one is named, else a cell if one is given, else x and y.

string station
int32 col -1
int32 row -1
# Metres in the map frame.
float64 x
float64 y
# Seconds to stand there.
float64 dwell
# After the dwell and the action, the robot stays until the stop is confirmed.
bool confirm
# What the robot's own handler is to do after the dwell; see PerformAction.
string action
# With x and y: the direction to face, in radians. The default is any.
float64 yaw 100.0
# The user's own data, as a JSON object. Empty for none.
string data
# A `dwell` of 0 means the station's own, unless this is set.
bool own_dwell
# Of a cell, or of x and y, on a site with several.
string level
