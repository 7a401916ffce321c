# What taking turns at a place asks of one robot. The default asks nothing.

# `aside` and `facing` hold only while this is the robot's `Wish.target`.
int32 target -1
# Where to wait instead, and the next cell from there.
int32 aside -1
int32 facing -1
# What it waits for, in words.
string place
# A cell that another robot needs soon: leave it straight ahead, and keep off it.
int32 vacate -1
