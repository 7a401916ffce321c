# The tasks that ended in a span of time.

# Seconds since 1970 in UTC.
float64 start
int64 done
int64 failed
int64 cancelled
# Done after they were due.
int64 late
# Summed over those done: from their arrival or their release to their end.
float64 seconds
