"""Tries a key in a process of its own, since ROS tells why it refuses one only on stderr."""

import os
import re
import signal
import subprocess
import sys
from collections.abc import Mapping

from warehouse.errors import InputError

_START = f"import sys; del sys.path[0]; from {__name__} import main; sys.exit(main())"
_ENFORCING = "rmw_fastrtps_cpp", "rmw_fastrtps_dynamic_cpp", "rmw_cyclonedds_cpp", "rmw_connextdds"
"""Any other may start with a key, and ignore its permissions."""
_NO_SECURITY = "have the security libraries|not have security support|Could not load .* library"
_STARTED = "the node has started"
_PATIENCE = 120.0


def main() -> int:
    import rclpy
    from rclpy.utilities import get_rmw_implementation_identifier

    print(get_rmw_implementation_identifier(), flush=True)
    rclpy.init(args=[])
    node = rclpy.create_node(f"_starting_{os.getpid()}", start_parameter_services=False)
    print(_STARTED, flush=True)
    signal.alarm(3)  # DDS can hang as it shuts down.
    node.destroy_node()
    rclpy.shutdown()
    return 0


def try_key(variables: Mapping[str, str], name: str) -> None:
    """Raise InputError unless a node starts with these variables, and DDS holds it to them."""
    unseen = {"ROS_AUTOMATIC_DISCOVERY_RANGE": "OFF"}
    try:
        trial = subprocess.run(
            [sys.executable, "-c", _START],
            env={**os.environ, **variables, **unseen},
            stdin=subprocess.DEVNULL,
            capture_output=True,
            text=True,
            errors="replace",
            timeout=_PATIENCE,
        )
    except subprocess.TimeoutExpired:
        raise InputError(f"{name}: ROS did not start with it in {_PATIENCE:g} s") from None
    middleware, said = trial.stdout.partition("\n")[0], trial.stdout + trial.stderr
    if re.search(_NO_SECURITY, said) or (middleware and middleware not in _ENFORCING):
        raise InputError(
            f"security is asked for, but this ROS 2 has none: its {middleware} comes without "
            "DDS Security. Source a ROS 2 whose Fast DDS or Cyclone DDS is built with it"
        )
    if _STARTED not in trial.stdout:
        lines = [line.strip() for line in said.splitlines()[1:] if "security directory" not in line]
        cause = next((line for line in lines if re.search("(?i)error|fail", line)), "it crashed")
        raise InputError(f"{name}: ROS refuses this key: {cause}")
