# What the fleet has done in one period, up to now.

# Seconds that each interval lasts. The last one is not over.
float64 span
Interval[] intervals
# Where robots have waited longest, each as row * width + col, and for how many seconds.
int32[] cells
float64[] waits
# Seconds since 1970 in UTC.
float64 now
