"""One real robot's nodes, for `warehouse robot` and `robot.launch.py`."""

import math
import re
import secrets
from collections.abc import Sequence

from warehouse.errors import InputError
from warehouse.ros.enclaves import ROBOT, Holder, behind_gate
from warehouse.ros.launching.common import setting_parameters, state_folder
from warehouse.ros.runtime.specs import NodeSpec, Parameters, Processes
from warehouse.ros.security.startup import secure
from warehouse.settings.tree import Settings


def _reads_shared_tf(settings: Settings) -> bool:
    base = settings.base
    reads = base.pose_source == "tf" or "nav2" in (base.driver, settings.docking.kind)
    return reads and settings.frames.tf == "shared"


def describe_robot(
    name: str,
    start: Sequence[float | None],
    settings: Settings,
    state: str | None,
    sim_time: bool,
    level: str = "",
    keystore: str | None = None,
) -> Processes:
    """`start` has x, y and yaw, where the robot stands now. With none it is where it was.

    This process takes the key in the `keystore`, for all that it starts.
    """
    if not re.fullmatch(r"[A-Za-z](_?[A-Za-z0-9]){0,100}", name):
        raise InputError(f"--name must be a letter, then letters, digits or _, not {name!r}")
    place = {axis: value for axis, value in zip(("x", "y", "yaw"), start) if value is not None}
    for axis, value in place.items():
        if not math.isfinite(value):
            raise InputError(f"--{axis} must be a number, not {value}")
    if level and not place:
        raise InputError("--level needs --x and --y, where the robot stands on it")
    secure(keystore, Holder(ROBOT, name))
    if behind_gate() and _reads_shared_tf(settings):
        raise InputError(
            "with a key, frames.tf must be own or relayed: every robot can write on the shared "
            "/tf, and so could move this one"
        )
    own: Parameters = {**place, "launch": 1 + secrets.randbits(30)}
    own |= {"level": level} if level else {}
    common = setting_parameters(settings)
    common |= {"state": str(state_folder(state, "robots")), "use_sim_time": sim_time}
    return {
        "robot": [NodeSpec("robot", name, {**common, **own})],
        "safety": [NodeSpec("safety", name, common)],
    }
