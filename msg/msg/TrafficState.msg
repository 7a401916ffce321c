# Traffic to scheduler. A robot is in the fleet if it is listed here.

int64 sequence
Holding[] robots
int32[] obstacles
int32[] cleared
# Those that it obeys, while they are newer than the last that the scheduler has sent.
Controls[] controls
DeviceStatus[] devices
