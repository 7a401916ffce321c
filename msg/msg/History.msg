# What the fleet has done in one period.

# Seconds that each interval lasts. The last one may not be over.
float64 span
Interval[] intervals
# Where robots have waited longest, each as row * width + col, and for how many seconds.
int32[] cells
float64[] waits
# The period's end, or the present if that is earlier, in seconds since 1970 in UTC.
float64 now
