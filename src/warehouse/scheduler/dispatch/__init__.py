"""When the allocator runs, on which tasks and robots, and how its plan becomes task lists."""
