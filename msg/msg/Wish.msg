# Robot to traffic: the cells that it still needs, and how it ranks its next moves.

string robot
uint32 session
int64 sequence
# Rises when the robot gives cells back. Grants for an earlier lease are void.
int64 lease
# How many cells the robot has left behind under this lease.
int64 first
int32[] held
# The ranked moves start on this cell, facing `heading`.
int32 origin
int32 heading
# One for each of the planner's motion primitives; empty if the robot must not be moved.
float64[] potentials
# Quarter turns to the right that it would make while it waits.
int32 turn
int32 goal
float64 remaining
# Steps since it last came nearer to the goal.
int32 stalled
# Its route is made longer only while it has no more cells than this.
int32 lookahead
# It will not move for long, so others should plan round it.
bool parked
# Cells that are free on the map, and that it has seen blocked.
int32[] obstacles
# Tasks that it has begun, or asks to begin.
string[] claims
# From its task list. Traffic records new claims only if this is up to date.
int32 absences
# Its destination. While it waits for its turn there, `goal` is a waiting place.
int32 target -1
# `target` is a task's stop, not a place to rest.
bool working
# Cells that it had seen blocked, and has lately seen free again.
int32[] cleared
# The cells of the move from `target`, or from `hop`, to its exact place and on to `target`.
int32[] berth
# The digest of the site whose cells these are; 0 for any.
int64 site
# Its name, size, speeds and skills, as JSON; if empty, those of the server's own settings.
string robot_type
# For a robot that takes several cells: the state of its lattice on which `held` ends.
int32 held_end -1
# Likewise, in place of `potentials`: `origin`, and the states through which it would go.
int32[] way
# It would drive from this node straight to its place, if nobody is in the way.
int32 hop -1
# It would drive from `origin` straight to the last of these cells, if nobody is near them.
int32[] stride
# The numbers of the doors that it is in, or will soon come to.
int32[] doors
# On a site with lifts, the node to which it is bound. `target` is then on its own level.
int32 destination -1
# The number of the lift whose cabin it touches.
int32 cabin -1
# It stands wholly in that cabin, and stays until a grant says where the lift is open.
bool aboard
