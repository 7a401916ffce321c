# Scheduler to viewers: the whole fleet at a glance.

# The number of tasks in each state, over the life of the store.
int64 queued
int64 assigned
int64 active
int64 done
int64 failed
int64 cancelled
# Received since the scheduler started.
int64 distance_reports
# Tasks done an hour, over the last ten minutes.
float64 throughput
RobotState[] robots
# At most 300 open tasks, the active ones first, with at most 20 stops each.
TaskState[] tasks
# The last 20 tasks that ended, the newest first.
TaskState[] recent
bool paused
bool stop_all
# Closed cells, each as row * width + col.
int32[] closed
# What is wrong with the fleet as a whole: the store cannot be written, or traffic is silent.
string fault
# What needs an operator although the fleet goes on, such as a dead charger or a load held up.
string[] warnings
# All that an operator should see to, the gravest first. The fault and the warnings are among them.
Alert[] alerts
StationStock[] stock
# The doors and lifts.
DeviceStatus[] devices
# Seconds on a clock of the scheduler's that is never set. A request's `expires` is on this clock.
float64 clock
