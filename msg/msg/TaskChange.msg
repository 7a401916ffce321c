# A task as it stood after one change. TaskState explains the fields.

string id
# Seconds since 1970 in UTC.
float64 at
string state
string robot
int32 stops_done
bool awaiting_confirmation
bool on_board
string reason
# Counts the changes of all tasks, from 1.
int64 number
