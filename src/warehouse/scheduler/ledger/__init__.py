"""Which robot owns which task, so that every task is done exactly once."""
