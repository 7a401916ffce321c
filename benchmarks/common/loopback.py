"""Keeps a benchmark's ROS nodes to themselves."""

import os
import random

from warehouse.ros.runtime.processes.network import loopback_environment


def isolate() -> None:
    """Put this process and its children on loopback, and in a random domain unless one is set."""
    os.environ.update(loopback_environment())
    os.environ.setdefault("ROS_DOMAIN_ID", str(random.randrange(215, 232)))
