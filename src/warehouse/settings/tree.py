"""All sections together, as a configuration file has them."""

from dataclasses import dataclass, replace

from warehouse.settings.allocation import AllocationSettings
from warehouse.settings.delegates import DockingSettings, Nav2Settings
from warehouse.settings.hardware import BaseSettings, FrameSettings, LidarSettings
from warehouse.settings.planner import PaperSettings, PlannerSettings
from warehouse.settings.robot import RobotSettings
from warehouse.settings.safety import SafetySettings
from warehouse.settings.scheduler import SchedulerSettings
from warehouse.settings.simulator import SimulatorSettings
from warehouse.settings.traffic import TrafficSettings
from warehouse.settings.vda5050 import Vda5050Settings


@dataclass(frozen=True)
class Settings:
    """Holds every section of the settings, as a configuration file has them."""

    base: BaseSettings = BaseSettings()
    lidar: LidarSettings = LidarSettings()
    robot: RobotSettings = RobotSettings()
    safety: SafetySettings = SafetySettings()
    planner: PlannerSettings = PlannerSettings()
    paper: PaperSettings = PaperSettings()
    traffic: TrafficSettings = TrafficSettings()
    allocation: AllocationSettings = AllocationSettings()
    scheduler: SchedulerSettings = SchedulerSettings()
    simulator: SimulatorSettings = SimulatorSettings()
    frames: FrameSettings = FrameSettings()
    vda5050: Vda5050Settings = Vda5050Settings()
    nav2: Nav2Settings = Nav2Settings()
    docking: DockingSettings = DockingSettings()

    def on_cells(self, cell_size: float) -> "Settings":
        """With the cells of a site, which may have been fitted for other robots."""
        return replace(self, base=replace(self.base, cell_size=cell_size))

    @property
    def delegated_actions(self) -> tuple[str, ...]:
        """The names of the actions by which other programs drive the robot."""
        return *[self.nav2.action] * (self.base.driver == "nav2"), *self.docking.actions

    @property
    def mounted_by_tf(self) -> bool:
        """Whether the lidar's mounting is taken from tf2 rather than from `lidar`."""
        return self.base.pose_source == "tf" and self.frames.tf != "relayed"
