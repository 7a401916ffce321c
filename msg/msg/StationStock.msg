# A station that holds only so many loads.

string station
int32 holds
# Those that lie there, and those that robots have been sent to bring.
int32 loads
int32 booked
