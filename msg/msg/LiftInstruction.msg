# Which lift a robot is to take, and when. Lifts and levels are numbered as the site lists them.

# The ride is for as long as this is the robot's `Wish.destination`.
int32 destination -1
int32 lift -1
# The two levels.
int32 start -1
int32 end -1
# It is the robot's turn.
bool called
# The node on which to wait until then, if there is one.
int32 wait -1
# The level at which the lift stands open for this robot, by its own fresh word.
int32 open_at -1
