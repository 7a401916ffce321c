"""When the safety node slows or stops the base."""

from dataclasses import dataclass

from warehouse.settings.section import Section, setting


@dataclass(frozen=True)
class SafetySettings(Section):
    """Sets the margins and time-outs by which the safety node slows or stops the base."""

    margin: float = setting(0.25, "Share of base.clearance that no obstacle may enter", "[0, 1)")
    reaction_time: float = setting(0.2, "Seconds from a scan until the base brakes", "[0, 5]")
    thinnest_obstacle: float = setting(
        0.07, "Metres across a leg, for which the robot must be able to stop; 0 for none", "[0, 5]"
    )
    command_timeout: float = setting(0.25, "Seconds after which a command is stale", "(0, 5]")
    scan_timeout: float = setting(0.55, "Seconds after which a scan is stale", "(0, 5]")
    pose_timeout: float = setting(0.55, "Seconds after which odometry is stale", "(0, 5]")
