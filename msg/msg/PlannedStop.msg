# One stop of a robot's itinerary.

string task_id
# An index into the task's stops.
int32 stop
