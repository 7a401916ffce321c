# A robot as clients see it.

string name
# In the map frame.
float64 x
float64 y
float64 yaw
# From 0 to 1; negative if the base reports none.
float64 battery
# The task that it is driving to or serving.
string task
# What it does or waits for, in words.
string activity
string fault
# Nothing is heard from it; the pose is the last one known.
bool silent
# The task whose load is on board, if any, and the sum of all loads on board.
string carrying
float64 load
bool out_of_service
# Under an emergency stop of its own.
bool stopped
# It has a charger: it is on it, or on its way there.
bool charging
# Tasks that ended early, and whose loads are on board until it is unloaded.
string[] left_on_board
# The kind of its activity, as RobotStatus has it.
string doing
# The cells that it holds, in order, each as row * width + col.
int32[] cells
# An emergency stop applies to it, but it is a bought vehicle that has not said that it is paused.
bool stop_unconfirmed
# The name of its type. This and the following are empty until it has told them.
string type
# Metres from the middle of its axle to its farthest point.
float64 radius
# x and y of each corner in turn, with x ahead and y to the left; empty for a round robot.
float64[] footprint
string[] skills
# How many tasks it carries at once, and all those whose loads are on board.
int32 slots 1
string[] on_board
# In whose frame the pose is. During a ride, both are those at which it entered the lift.
string level
