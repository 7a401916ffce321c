"""What `warehouse doctor` makes of the things that it has seen of a robot."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from warehouse.robot.battery import SURELY_PERCENT
from warehouse.robot.perception.scan import Scan, beams, covers, span
from warehouse.robot.safety.speed_limit import CRAWL, Resolution, speed_note, sure_speed
from warehouse.settings.hardware import LidarSettings
from warehouse.settings.tree import Settings
from warehouse.site.polygons import as_polygon, point_gap
from warehouse.words import Word

_CLOCK_TOLERANCE = 0.5
_MOUNT_TOLERANCE = (0.02, 0.05)
"""Metres and radians."""


class Severity(Word):
    """Says how bad a finding of `warehouse doctor` is."""

    OK = "ok"
    WARNING = "warning"
    FAULT = "fault"


class Finding(NamedTuple):
    """Holds one line of the report of `warehouse doctor`."""

    level: Severity
    subject: str
    text: str


class Endpoint(NamedTuple):
    """Describes one publisher or subscriber that the doctor has found, with its QoS."""

    node: str
    kind: str
    reliable: bool
    latched: bool
    older: bool = False
    """It gives no hash of its type, which this computer's ROS 2 does, as all have since Iron."""


@dataclass
class Sighting:
    """Gathers what the doctor sees of one topic: its endpoints, and the times of its messages."""

    name: str
    kind: str
    """The type that it should have."""
    publishers: list[Endpoint] = field(default_factory=list)
    subscribers: list[Endpoint] = field(default_factory=list)
    elsewhere: list[str] = field(default_factory=list)
    """Other topics that have its type, or the last part of its name."""
    stamps: list[float] = field(default_factory=list)
    arrivals: list[float] = field(default_factory=list)

    def note_graph(
        self, publishers: list[Endpoint], subscribers: list[Endpoint], elsewhere: list[str]
    ) -> None:
        self.publishers, self.subscribers, self.elsewhere = publishers, subscribers, elsewhere


def _absence(topic: Sighting, verb: str) -> str:
    hint = "start the driver, and compare ROS_DOMAIN_ID on both computers"
    if topic.elsewhere:
        hint = f"there is {', '.join(topic.elsewhere[:3])}: set the driver's namespace, or remap it"
    return f"nothing {verb} it; {hint}"


def check_sensor(topic: Sighting, timeout: float, needed: bool = True) -> Iterator[Finding]:
    """A sensor's presence, type, rate and QoS. `timeout` is the longest gap that is allowed."""
    level = Severity.FAULT if needed else Severity.WARNING
    if not topic.publishers:
        yield Finding(level, topic.name, _absence(topic, "publishes"))
    elif others := {end.kind for end in topic.publishers} - {topic.kind}:
        yield Finding(level, topic.name, f"its type is {min(others)}, but must be {topic.kind}")
    elif len(topic.stamps) < (2 if timeout < math.inf else 1):
        cause = "it has a publisher, but sends next to nothing; look at the driver and the firewall"
        yield Finding(level, topic.name, cause)
    else:
        yield from _check_flow(topic, timeout)


def _check_flow(topic: Sighting, timeout: float) -> Iterator[Finding]:
    gaps = np.diff(topic.stamps if topic.stamps[-1] > topic.stamps[0] else topic.arrivals)
    reliable = all(end.reliable for end in topic.publishers)
    rate = f"{1 / gaps.mean():.1f} Hz, " if gaps.sum() > 0 else ""
    if gaps.max(initial=0) > timeout:
        text = f"{rate}with gaps of up to {gaps.max():.2f} s; the robot stops after {timeout:g} s"
        yield Finding(
            Severity.FAULT, topic.name, f"{text}: raise the rate, or the timeout under `safety`"
        )
    else:
        yield Finding(Severity.OK, topic.name, rate + ("reliable" if reliable else "best effort"))
    if len(topic.publishers) > 1:
        nodes = ", ".join(end.node for end in topic.publishers)
        yield Finding(Severity.FAULT, topic.name, f"several nodes publish it ({nodes}); keep one")
    for deaf in (end for end in topic.subscribers if end.reliable and not reliable):
        text = f"{deaf.node} asks for reliable delivery and hears nothing; make it best effort"
        yield Finding(Severity.WARNING, topic.name, text)


def check_commands(topic: Sighting, safety_node: str, shared: bool = False) -> Iterator[Finding]:
    """The topic is `shared` if other programs of the robot are meant to drive it too."""
    kinds = {end.kind for end in topic.subscribers}
    stamped = topic.kind.endswith("Stamped")
    if not kinds:
        yield Finding(Severity.FAULT, topic.name, _absence(topic, "listens to"))
    elif topic.kind not in kinds:
        mend = f"set base.stamped_commands to {str(not stamped).lower()}"
        yield Finding(Severity.FAULT, topic.name, f"the base takes {min(kinds)}; {mend}")
    elif all(end.latched for end in topic.subscribers):
        yield Finding(
            Severity.FAULT, topic.name, "the base asks for transient-local QoS; make it volatile"
        )
    else:
        yield Finding(Severity.OK, topic.name, f"the base takes {topic.kind}")
    for end in () if shared else topic.publishers:
        if end.node != safety_node:
            yield Finding(
                Severity.WARNING, topic.name, f"{end.node} can drive the base past the safety node"
            )


def check_releases(sightings: Iterable[Sighting]) -> Iterator[Finding]:
    """Humble's discovery messages differ from later releases', and its nodes can crash on them."""
    ends = (end for topic in sightings for end in (*topic.publishers, *topic.subscribers))
    if nodes := sorted({end.node for end in ends if end.older}):
        text = (
            f"{', '.join(nodes)} may run Humble or older, and this computer runs a later ROS 2; "
            "run one release on the whole domain, as Humble's nodes can crash among others"
        )
        yield Finding(Severity.WARNING, "release", text)


def check_clock(topic: Sighting, settings: Settings) -> Iterator[Finding]:
    """Only tf2 compares the stamps of different computers, so only there is an offset a fault."""
    level = _tf_level(settings)
    if len(topic.stamps) < 2:
        return
    offset = float(np.median(np.subtract(topic.stamps, topic.arrivals)))
    if not any(topic.stamps):
        yield Finding(level, "clock", f"{topic.name} has no time stamps; tf2 and AMCL need them")
    elif topic.stamps[0] == topic.stamps[-1]:
        yield Finding(
            Severity.FAULT, "clock", f"the stamps of {topic.name} stand still; see use_sim_time"
        )
    elif abs(offset) > _CLOCK_TOLERANCE:
        side = "ahead of" if offset > 0 else "behind"
        text = (
            f"{topic.name} is stamped {abs(offset):.1f} s {side} this computer; run chrony on both"
        )
        yield Finding(level, "clock", text)
    else:
        yield Finding(
            Severity.OK, "clock", f"{topic.name} is within {_CLOCK_TOLERANCE} s of this computer"
        )


def check_scans(
    lidars: Sequence[tuple[Scan, LidarSettings]], settings: Settings
) -> Iterator[Finding]:
    """A scan of each lidar that has been heard. One of them must look ahead."""
    ahead = [(scan, lidar) for scan, lidar in lidars if scan.usable and covers(scan, lidar, 0.0)]
    for scan, lidar in lidars:
        subject = f"lidar {lidar.topic}" if settings.lidar.others else "lidar"
        found = _check_scan(scan, lidar, settings, bool(ahead))
        yield from (Finding(level, subject, text) for level, text in found)


def _check_scan(
    scan: Scan, lidar: LidarSettings, settings: Settings, sees_ahead: bool
) -> Iterator[tuple[Severity, str]]:
    if not scan.usable:
        text = "its scans have no beams, or an angle_min or angle_increment that makes no sense"
        yield Severity.FAULT, text
        return
    x, y, hit = beams(scan, lidar)
    base, polygon = settings.base, as_polygon(settings.base.shape.corners)
    near = (x + 1j * y)[hit & (np.hypot(x, y) <= base.radius)]
    inside = sum(not base.footprint or point_gap(polygon, point) <= 0 for point in near)
    if not hit.any():
        yield Severity.FAULT, "no beam has a return; is it covered, or not spinning?"
    elif not sees_ahead:
        yield Severity.FAULT, "it does not look ahead, so the robot may not drive; see lidar.yaw"
    else:
        view = math.degrees(abs(scan.angle_increment) * len(hit))
        yield Severity.OK, f"{len(hit)} beams over {view:.0f} degrees, {hit.sum()} returns"
    if inside > len(hit) / 20:
        yield Severity.WARNING, f"{inside} beams end on the robot itself, and see no obstacle"
    if not covers(scan, lidar, 0.0):
        return
    nearest, resolution = span(scan, lidar)[0], Resolution.of_scan(scan, lidar)
    if lidar.x + nearest > base.shape.extent(0.0) + base.clearance:
        text = f"it sees nothing within {nearest:.2f} m; raise base.clearance to cover that"
        yield Severity.FAULT, text
    if note := speed_note(resolution, replace(settings, lidar=lidar)):
        drives = sure_speed(resolution, settings, lidar) >= CRAWL
        yield Severity.WARNING if drives else Severity.FAULT, note


def check_battery(topic: str, percentage: float, unit: str) -> Iterator[Finding]:
    reads = f"its percentage is {percentage:g}"
    if not 0 <= percentage <= 100:
        yield Finding(Severity.WARNING, topic, f"{reads}, so its charge is not known")
    elif percentage > SURELY_PERCENT and unit != "percent":
        level = Severity.FAULT if unit == "fraction" else Severity.WARNING
        yield Finding(level, topic, f"{reads}; set base.battery_unit to percent")
    elif percentage <= 1 and unit == "percent":
        yield Finding(
            Severity.FAULT, topic, f"{reads}: charge it, or set base.battery_unit to fraction"
        )


def _tf_level(settings: Settings) -> Severity:
    return Severity.FAULT if settings.base.pose_source == "tf" else Severity.WARNING


def check_frames(robot: str, frames: dict[str, str], settings: Settings) -> Iterator[Finding]:
    """`frames` maps what names a frame, such as `scan`, to the frame that it names."""
    wanted, findings = settings.frames.of(robot), []
    keys = {"odom": "odom", "odom's child": "base"}
    for source, frame in frames.items():
        names = f"{source} names {frame!r}"
        if source == "pose":
            if frame != "map":
                findings.append(Finding(Severity.FAULT, "frames", f"{names}, but must name 'map'"))
        elif wanted.tf == "shared" and not frame.startswith(f"{robot}/"):
            mend = f"robots share /tf, so give it the prefix {robot}/, or see frames.tf"
            findings.append(Finding(_tf_level(settings), "frames", f"{names}; {mend}"))
        elif source in keys and frame != getattr(wanted, keys[source]):
            mend = f"for AMCL, set frames.{keys[source]} to {frame.replace(f'{robot}/', 'NAME/')}"
            findings.append(Finding(Severity.WARNING, "frames", f"{names}; {mend}"))
    if frames:
        yield from findings or [Finding(Severity.OK, "frames", ", ".join(frames.values()))]


def check_tf_topic(robot: str, has_own: bool, settings: Settings) -> Iterator[Finding]:
    """`has_own` says whether anything publishes the `tf` in the robot's namespace."""
    if has_own and settings.frames.tf == "shared":
        text = f"its transforms are on /{robot}/tf; set frames.tf to own"
        yield Finding(_tf_level(settings), "tf2", text)
    elif not has_own and settings.frames.tf == "own":
        text = f"nothing publishes /{robot}/tf; set frames.tf to shared or relayed"
        yield Finding(_tf_level(settings), "tf2", text)


def check_mounting(found: LidarSettings, given: LidarSettings) -> Finding:
    """Unless the pose comes from tf2, the nodes go by the settings, which must agree with it."""
    if (
        math.dist((found.x, found.y), (given.x, given.y)) <= _MOUNT_TOLERANCE[0]
        and abs(math.remainder(found.yaw - given.yaw, math.tau)) <= _MOUNT_TOLERANCE[1]
        and found.upside_down == given.upside_down
    ):
        return Finding(Severity.OK, "tf2", "the lidar's mounting agrees with the settings")
    mend = f"x: {found.x:.3f}, y: {found.y:.3f}, yaw: {found.yaw:.3f}"
    flipped = str(found.upside_down).lower()
    return Finding(
        Severity.FAULT, "tf2", f"the lidar is mounted otherwise; set {mend}, upside_down: {flipped}"
    )
