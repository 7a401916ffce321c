# Robot to scheduler.

string robot
# Random, and new at each start of the robot's node.
uint32 session
int64 sequence
# Of the task list that the robot works from; 0 before the first.
int64 revision
int32 cell
float64 x
float64 y
float64 yaw
# The task that it is driving to or serving.
string task_id
Progress[] progress
# From 0 to 1; negative if the base reports none.
float64 battery
float64 capacity
# Why it can take no work: it is lost, refused, or has no sensor data.
string fault
# What it does or waits for, in words.
string activity
# The kind of that activity.
string doing
# Seconds, while it is serving.
float64 dwell_left
# While it is held up: another robot's name, or words.
string waiting_for
# It is a bought vehicle that has not said that it is paused, so it may be driving.
bool stop_unconfirmed
# The tasks of `progress`, while its list has a `recall`.
Task[] recalled
# Likewise, how far it came with the tasks that were closed after that revision.
Progress[] finished
# Its name, size, speeds and skills, as JSON; if empty, those of the server's own settings.
string robot_type
# For a robot that takes several cells: the state of its lattice. `cell` is the nearest free one.
int32 node -1
# It has a handler for no action but those in `actions`.
bool unhandled
string[] actions
# The index of the stop of `task_id` that it is driving to or serving.
int32 stop
# How many tasks it carries at once.
int32 slots 1
# In whose frame the pose is. During a ride, both are those at which it entered the lift.
string level
