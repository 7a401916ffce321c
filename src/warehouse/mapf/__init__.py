"""A benchmark of multi-agent path finding, which no node runs.

Its robots move from cell to cell in lock-step. They share the planners and the arbiter with the
real fleet, so `warehouse simulate` measures those on thousands of robots.
"""
