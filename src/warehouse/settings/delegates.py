"""The programs of a robot's own that may drive it: Nav2's controller, and a docking action."""

from dataclasses import dataclass

from warehouse.settings.hardware import check_topic
from warehouse.settings.section import Section, setting


@dataclass(frozen=True)
class Nav2Settings(Section):
    """Says how to use a robot's Nav2, if `base.driver` is `nav2`."""

    controller: str = setting("FollowPath", "The name of its controller plugin")
    goal_checker: str = setting("", "The name of its goal checker, if it has several")
    progress_checker: str = setting("", "Likewise")
    action: str = setting("follow_path", "The controller server's action")
    speed_limit_topic: str = setting("speed_limit", "On which it takes speed limits")
    round_corners: bool = setting(True, "Paths have curves; else the robot stops to turn")
    timeout: float = setting(2.0, "Seconds without feedback until that is a fault", "[0.5, 60]")

    def __post_init__(self) -> None:
        super().__post_init__()
        check_topic("action", self.action)
        check_topic("speed_limit_topic", self.speed_limit_topic)


@dataclass(frozen=True)
class DockingSettings(Section):
    """Says what takes a robot from a dock's staging pose onto the dock, and back."""

    kind: str = setting(
        "none", "Nav2's docking server, or the Create 3's actions", ("none", "nav2", "create3")
    )
    tries: int = setting(2, "How often it is tried before that is reported", "[1, 20]")
    timeout: float = setting(90.0, "Seconds that one try may take", "[1, 3600]")

    @property
    def actions(self) -> tuple[str, ...]:
        """The names of the actions that dock and undock."""
        names = {"nav2": ("dock_robot", "undock_robot"), "create3": ("dock", "undock")}
        return names.get(self.kind, ())
