"""What `warehouse doctor` makes of the parameters of a robot's Nav2 controller server."""

from collections.abc import Iterator, Mapping

from warehouse.robot.checkup import Finding, Severity
from warehouse.settings.tree import Settings

_PLUGINS = "controller", "goal_checker", "progress_checker"
_SPEEDS = "desired_linear_vel", "max_vel_x", "vx_max", "v_linear_max"
"""The top speed, as Regulated Pure Pursuit, DWB, MPPI and the Graceful controller call it."""


def parameter_names(settings: Settings) -> list[str]:
    speeds = (f"{settings.nav2.controller}.{name}" for name in _SPEEDS)
    return [*(f"{kind}_plugins" for kind in _PLUGINS), *speeds, "speed_limit_topic"]


def check_controller(values: Mapping[str, object], settings: Settings) -> Iterator[Finding]:
    """`values` has those of the `parameter_names` that the server knows."""
    own, top = settings.nav2, settings.base.max_speed
    for kind in _PLUGINS:
        loaded, wanted = values.get(f"{kind}_plugins"), getattr(own, kind)
        if isinstance(loaded, list) and wanted not in loaded and (wanted or len(loaded) > 1):
            yield Finding(Severity.FAULT, "Nav2", f"set nav2.{kind} to one of {', '.join(loaded)}")
    speeds = (values.get(f"{own.controller}.{name}") for name in _SPEEDS)
    for speed in (each for each in speeds if isinstance(each, float) and abs(each - top) > 0.01):
        text = f"its top speed is {speed:g} m/s, and base.max_speed is {top:g}; make them equal"
        yield Finding(Severity.FAULT, "Nav2", text)
    topic = values.get("speed_limit_topic", own.speed_limit_topic)
    if isinstance(topic, str) and not topic.endswith(own.speed_limit_topic):
        yield Finding(Severity.FAULT, "Nav2", f"set nav2.speed_limit_topic to {topic}")
