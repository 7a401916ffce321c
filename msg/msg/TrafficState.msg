# Traffic to scheduler. A robot is in the fleet if it is listed here.

int64 sequence
Holding[] robots
int32[] obstacles
int32[] cleared
