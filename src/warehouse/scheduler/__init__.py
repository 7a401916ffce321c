"""The scheduler node's logic: it keeps the tasks, and decides who does which and who charges."""
