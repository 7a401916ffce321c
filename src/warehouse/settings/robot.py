"""Settings of the robot's node."""

from dataclasses import dataclass

from warehouse.settings.section import Section, setting


@dataclass(frozen=True)
class RobotSettings(Section):
    """Sets when a robot counts as lost, and how long it tries before it gives a task up."""

    pose_jump: float = setting(0.3, "Metres by which the pose may jump; more is lost", "(0, inf)")
    yaw_jump: float = setting(0.5, "Radians by which the pose may jump", "(0, inf)")
    pose_distance: float = setting(
        0.6, "Metres of driving after which the last pose on a topic is stale", "(0, inf)"
    )
    pose_turn: float = setting(1.5, "Likewise, radians of turning", "(0, inf)")
    misfit: float = setting(
        0.4, "Share of beams that may pass through the map's walls; 1 never checks", "(0, 1]"
    )
    unseen: float = setting(
        0.8, "Share of beams at the map's walls that may have no return; 1 never checks", "(0, 1]"
    )
    obstacle_patience: float = setting(
        1.5, "Seconds for which a thing must stay in a cell to be driven round", "[0, inf)"
    )
    obstacle_memory: float = setting(
        30.0, "Seconds after which an obstacle out of sight is forgotten, between goals", "(0, inf)"
    )
    give_up: float = setting(
        60.0,
        "Seconds of a blocked way until a bare go-to fails, or a load is warned of",
        "(0, inf)",
    )
    long_give_up: float = setting(
        3600.0, "Seconds of a blocked way until any other task fails", "(0, inf)"
    )
    action_timeout: float = setting(120.0, "Seconds that a stop's action may take", "(0, inf)")
