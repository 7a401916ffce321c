# Traffic to robot.

string robot
uint32 session
int64 lease
# Rises with every grant, also across restarts of the traffic node.
int64 sequence
int64 first
# The robot's cells, from number `first` of the lease on.
int32[] route
# How many cells of `route` it may drive through now.
int32 held
# At the end of `route`.
int32 heading
# Nearby cells that other robots hold.
int32[] others
string[] claims
# The `sequence` of the latest `Wish` that traffic has read.
int64 answered
# A goal to which no order of moves brings this robot past the others.
int32 hopeless
string waiting_for
string refusal
Turn turn
# Always empty.
int64[] loop
# Three values for each move that takes several cells: the numbers of its first and last cell in
# the lease, and the state in which it ends. Every other cell is a step from the one before.
int64[] moves
LiftInstruction lift
# Those of the doors in its Wish that are open.
int32[] doors
