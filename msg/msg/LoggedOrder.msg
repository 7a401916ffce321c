# An operator's order, or a client's `add`, `cancel` or `confirm`.

string order
# The robot, the task's id or the area, if any.
string subject
# The name of the web token; empty for a client on the ROS domain.
string by
# Seconds since 1970 in UTC.
float64 at
int64 number
# Why it had nothing to act on; empty if it took effect.
string futile
