"""The built-in simulator's batteries and people, and the faults of its sensors and wheels."""

import re
from dataclasses import dataclass

from warehouse.errors import InputError
from warehouse.settings.section import Section, setting


@dataclass(frozen=True)
class SimulatorSettings(Section):
    """Sets the built-in simulator's batteries and people, and its sensors' faults."""

    battery_start: float = setting(1.0, "Charge at the start, from 0 to 1", "[0, 1]")
    battery_range: float = setting(8000.0, "Metres of driving that empty a battery", "(0, inf)")
    battery_life: float = setting(43200.0, "Seconds of standing that empty a battery", "(0, inf)")
    charge_time: float = setting(1200.0, "Seconds on a charger from empty to full", "(0, inf)")
    battery_ceiling: float = setting(1.0, "The most charge that a battery takes", "(0, 1]")
    action_time: float = setting(
        5.0, "Seconds that a stop's action takes in `rehearse`", "[0, inf)"
    )
    range_noise: float = setting(0.0, "Standard deviation of a range in metres", "[0, 1]")
    no_return: str = setting("inf", "What a beam that hits nothing reads", ("inf", "zero", "nan"))
    beam_jitter: int = setting(0, "A scan has up to this many beams more", "[0, 1000]")
    dropped_scans: float = setting(0.0, "Share of scans that never arrive", "[0, 1]")
    late_scans: float = setting(0.0, "Share of scans that arrive a tick late", "[0, 1]")
    swept_scans: bool = setting(False, "A scan takes its whole period, and is stamped at its end")
    stray_beams: float = setting(0.0, "Share of beams that end early on nothing", "[0, 1]")
    blurred_edges: float = setting(
        0.0, "Share of edges that give a range between the two surfaces", "[0, 1]"
    )
    cube_map_pixels: int = setting(
        0, "Width of the images from which gz-sim's lidar reads ranges; 0 is exact", "[0, 4096]"
    )
    visible_share: float = setting(1.0, "Share of a robot's radius that lidars see", "(0, 1]")
    command_delay: float = setting(0.0, "Seconds from a command to the motors", "[0, 2]")
    motor_lag: float = setting(0.0, "Time constant of the motors in seconds", "[0, 2]")
    wheel_ramp: bool = setting(False, "Each wheel keeps to base.max_acceleration on its own")
    wheel_error: float = setting(
        0.0, "Share by which the left wheel is larger than the base believes", "[-0.2, 0.2]"
    )
    wheel_slip: float = setting(0.0, "Mean share of a wheel's travel that is lost", "[0, 0.5]")
    dead_band: float = setting(0.0, "Metres a second below which a wheel does not turn", "[0, 10]")
    position_noise: float = setting(0.0, "Standard deviation of `pose` in metres", "[0, 1]")
    yaw_noise: float = setting(0.0, "Standard deviation of `pose` in radians", "[0, 1]")
    pose_step: float = setting(0.0, "Metres or radians of motion between two `pose`s", "[0, 5]")
    pose_delay: float = setting(0.0, "Seconds by which `pose` comes late", "[0, 2]")
    walkers: int = setting(0, "People who each walk to and fro between two places", "[0, 100]")
    walker_speed: float = setting(1.2, "Metres a second", "(0, 3]")
    devices: str = setting("/devices", "The namespace in which its doors and lifts speak")

    def __post_init__(self) -> None:
        super().__post_init__()
        if not re.fullmatch(r"(/[A-Za-z](_?[A-Za-z0-9])*)+", self.devices):
            raise InputError(f"simulator.devices must be like /devices, not {self.devices!r}")
