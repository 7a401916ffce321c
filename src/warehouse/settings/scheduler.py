"""Settings of the scheduler."""

from dataclasses import dataclass

from warehouse.errors import InputError
from warehouse.settings.section import Section, setting


@dataclass(frozen=True)
class SchedulerSettings(Section):
    """Sets how far the scheduler plans ahead, how long it waits, and when robots charge."""

    list_length: int = setting(20, "The most tasks on one robot's list", "[1, 1000]")
    horizon: int = setting(1000, "The most tasks in one allocation, by urgency", "[1, 100000]")
    allocation_interval: float = setting(
        2.0, "Least seconds between allocations, and as much again per 100 tasks", "[0, 3600]"
    )
    ageing: float = setting(300.0, "Seconds of waiting that count as one priority", "(0, inf)")
    attempts: int = setting(3, "Robots that may give a task up before it fails", "[1, 100]")
    join_timeout: float = setting(
        60.0, "Seconds that the first allocation waits for a run's robots", "[0, 3600]"
    )
    patience: float = setting(
        10.0,
        "Seconds until a faulty robot loses its list, or a task that suits no robot fails",
        "(0, inf)",
    )
    stall_time: float = setting(
        60.0, "Seconds in which a robot gets no nearer to its goal, until an alert", "(0, inf)"
    )
    battery_range: float = setting(
        2000.0, "Metres on a full battery, until a robot's own use is measured", "(0, inf)"
    )
    battery_life: float = setting(
        14400.0, "Seconds of standing on a full battery, until that is measured", "(0, inf)"
    )
    battery_reserve: float = setting(
        0.2, "Charge to be left on reaching a charger, for queueing there", "[0, 1)"
    )
    charge_below: float = setting(0.4, "Below this, a free charger comes before work", "(0, 1)")
    charge_until: float = setting(0.8, "At this, a charging robot takes work again", "(0, 1]")
    charge_patience: float = setting(
        300.0, "Seconds on a charger without a rise, after which a robot leaves it", "(0, inf)"
    )
    watch_site: bool = setting(True, "A running server takes its site file whenever that is saved")
    logbook_days: float = setting(30.0, "For which alerts, waits and tracks are kept", "(0, inf)")
    logbook_megabytes: float = setting(
        1000.0, "The most that they take on disk; the oldest go first", "[5, inf)"
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        if not self.battery_reserve < self.charge_below < self.charge_until:
            raise InputError("charge_below must lie between battery_reserve and charge_until")
