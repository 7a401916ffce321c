"""Rigid transforms in the plane. A frame is the pose of its origin."""

import math

from warehouse.site.grid.floor import Pose

IDENTITY: Pose = 0.0, 0.0, 0.0


def compose(frame: Pose, pose: Pose) -> Pose:
    """Return a pose that is given in `frame`, in the frame in which that one is given."""
    cos, sin = math.cos(frame[2]), math.sin(frame[2])
    x, y = frame[0] + cos * pose[0] - sin * pose[1], frame[1] + sin * pose[0] + cos * pose[1]
    return x, y, math.remainder(frame[2] + pose[2], math.tau)


def invert(pose: Pose) -> Pose:
    x, y, _ = compose((0.0, 0.0, -pose[2]), (-pose[0], -pose[1], 0.0))
    return x, y, -pose[2]


def moved(frame: Pose, place: tuple[float, ...]) -> tuple[float, ...]:
    """Like `compose`, for x and y with or without a yaw. A place comes back as it was."""
    if frame == IDENTITY or not place:
        return place
    pose = compose(frame, (place[0], place[1], place[2] if len(place) > 2 else 0.0))
    return tuple(round(value, 9) + 0.0 for value in pose[: len(place)])
