# Scheduler to robot. A robot finishes a task that it has begun, listed or not.

string robot
# Rises with every change, also across restarts of the scheduler.
int64 revision
# The latest `Holding.absences` that the scheduler has acted on.
int32 absences
Task[] tasks
# What the scheduler knows of these tasks, for a robot that has lost its journal.
Progress[] begun
# Tasks in the robot's `progress` that it must now forget.
string[] closed
# Where to go when no task is left.
int32 rest
# `rest` is a charger: once there, do not give way.
bool charge
# Begun tasks that it must give up. It reports how far each came, until that is `closed`.
string[] dropped
# Tasks, each with the number of stops that count as confirmed.
Progress[] confirmed
# The digest of the site whose cells these are; 0 for any.
int64 site
# Ended tasks whose loads are known to be on board. They are closed when they are unloaded.
string[] counted
# If not 0, the store knows nothing after this revision, and the robot is to report it.
int64 recall
# The order in which to serve the stops of `tasks`. Where it says nothing, tasks are done in turn.
PlannedStop[] itinerary
# Begun tasks that it must leave aside for now.
string[] deferred
