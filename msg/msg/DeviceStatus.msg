# A door or a lift as clients see it.

string name
# door or lift.
string kind
# What it does, in words.
string activity
bool open
# Where a door is, or where a lift stands or last stood.
string level
# The robots for which the fleet holds it, and those that wait for their turn at a lift.
string[] holders
string[] waiting
# Why the fleet does not use it.
string fault
# The operator has taken it from the fleet.
bool released
