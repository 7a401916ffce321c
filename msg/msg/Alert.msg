# Something that an operator should see to.

string text
# fault: robots stand, or cannot work. warning: the fleet goes on. notice: an order is in force.
string level
# The orders that may help, with `confirm` and `cancel` for the task, and `locate`.
string[] remedies
string robot
string task
# Seconds since 1970 in UTC; but for a failed task, the scheduler's start at the earliest.
float64 since
# The door or lift that it is about, if any.
string device
