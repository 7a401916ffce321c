"""Settings of the traffic rules."""

from dataclasses import dataclass

from warehouse.settings.section import Section, setting


@dataclass(frozen=True)
class TrafficSettings(Section):
    """Sets how often traffic decides, how hard it searches, and how long it waits."""

    tolls: float = setting(1.0, "Strength of lane and crowding costs; 0 for none", "[0, 10]")
    effort: int = setting(30, "Tries a robot to improve a round's grants", "[0, 100000]")
    patience: int = setting(20, "Steps without progress until deadlock recovery", "[1, 1e9]")
    period: float = setting(0.2, "Seconds between rounds", "[0.1, 10]")
    silence: float = setting(5.0, "Seconds without a message until a robot is silent", "[1, 3600]")
