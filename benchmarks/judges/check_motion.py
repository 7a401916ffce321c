#!/usr/bin/env python3
"""Judge a record of `warehouse rehearse`: was the motion possible, and did anything touch?

    check_motion.py RECORD.json MAP.yaml

MAP.yaml is a site with `grid:`, or a map_server map with a binary PGM and no yaw. It needs numpy,
scipy and PyYAML, and shares no code with the product. Places are complex numbers, in metres.
"""

import argparse
import json
import math
import re
import sys
from dataclasses import dataclass, fields
from pathlib import Path

import numpy as np
import yaml
from scipy import ndimage, sparse
from scipy.sparse.csgraph import dijkstra
from scipy.spatial import cKDTree

# With their opposites, 16 directions: at most 2.8% longer than a straight line.
MOVES = [(0, 1), (1, 0), (1, 1), (1, -1), (1, 2), (1, -2), (2, 1), (2, -1)]


class BrokenRule(Exception):
    pass


@dataclass(frozen=True)
class Base:
    """The defaults are those of the `default` hardware."""

    radius: float = 0.25
    clearance: float = 0.1
    cell_size: float = 0.8
    speed: float = 1.0
    acceleration: float = 1.0
    turn_rate: float = 2.0


class Walls:
    def __init__(self, free, resolution, origin=0j):
        """`free` is indexed by row from the bottom, then by column."""
        self.free, self.resolution = np.pad(free, 1), resolution
        self.origin = origin - (1 + 1j) * resolution
        self.faces = self.places(~self.free & ndimage.binary_dilation(self.free))
        self.tree = cKDTree(np.c_[self.faces.real, self.faces.imag])

    @classmethod
    def read(cls, path, base=Base()):
        keys = yaml.safe_load(Path(path).read_text())
        if "grid" in keys:
            cells = np.array([[mark == "." for mark in row] for row in keys["grid"].split()])
            return cls(cells[::-1].repeat(16, 0).repeat(16, 1), base.cell_size / 16)
        data = Path(path).with_name(Path(keys["image"]).name).read_bytes()
        width, height = map(int, re.sub(rb"#.*", b"", data[:200]).split()[1:3])
        grey = np.frombuffer(data[-width * height :], np.uint8).reshape(height, width)[::-1]
        free = (255 - grey if keys.get("negate") else grey) >= 250
        return cls(free, keys["resolution"], complex(*keys["origin"][:2]))

    def places(self, mask):
        rows, cols = np.nonzero(mask)
        return self.origin + (cols + 0.5 + 1j * (rows + 0.5)) * self.resolution

    def distance(self, places):
        """From each place to the nearest edge of a blocked pixel."""
        _, nearest = self.tree.query(np.c_[places.real, places.imag], k=4)
        apart, half = places[:, None] - self.faces[nearest], self.resolution / 2
        x, y = (np.maximum(abs(part) - half, 0) for part in (apart.real, apart.imag))
        return np.hypot(x, y).min(axis=1)

    def floor(self, reach):
        """The largest connected set of pixels at whose centre a disc of that radius fits."""
        fits = self.free.copy()
        fits[self.free] = self.distance(self.places(self.free)) >= reach - 1e-9
        labels, _ = ndimage.label(fits, np.ones((3, 3)))
        return labels == 1 + np.bincount(labels.ravel())[1:].argmax()

    def shortest(self, stops, reach):
        """The length of the shortest way of such a disc from each of the stops to the next."""
        floor = self.floor(reach)
        nodes = np.full(floor.shape, -1)
        nodes[floor] = np.arange(floor.sum())
        padded, (height, width), edges = np.pad(nodes, 2, constant_values=-1), floor.shape, []
        for row, col in MOVES:
            other = padded[2 + row : 2 + row + height, 2 + col : 2 + col + width]
            both = floor & (other >= 0)
            edges.append((nodes[both], other[both], np.full(both.sum(), math.hypot(row, col))))
        starts, ends, lengths = map(np.concatenate, zip(*edges))
        graph = sparse.csr_matrix((lengths, (starts, ends)), shape=(floor.sum(),) * 2)
        places = self.places(floor)
        at = [int(abs(places - stop).argmin()) for stop in stops]
        legs = (dijkstra(graph, directed=False, indices=a)[b] for a, b in zip(at, at[1:]))
        return np.fromiter(legs, float) * self.resolution


def track(robot):
    return np.array(robot["x"]) + 1j * np.array(robot["y"])


def check_drive(robot, tick, base):
    turns = np.angle(np.exp(1j * np.diff(robot["yaw"])))
    velocity = (
        np.diff(track(robot)) / tick * np.exp(-1j * (np.array(robot["yaw"][:-1]) + turns / 2))
    )
    for what, values, limit in (
        ("drives too fast", abs(velocity), base.speed * 1.02),
        ("turns too fast", abs(turns) / tick, base.turn_rate * 1.02),
        ("slides sideways", abs(velocity.imag), base.speed * 0.05),
        ("accelerates too hard", abs(np.diff(velocity.real)) / tick, base.acceleration * 1.15),
    ):
        if values.max(initial=0) > limit:
            raise BrokenRule(f"{robot['name']} {what} at {values.argmax() * tick:.1f} s")


def judge(record, walls, base=Base()):
    """Return the least gaps and the counts, or raise BrokenRule."""
    for robot in record["robots"]:
        check_drive(robot, record["tick"], base)
    tracks = np.array([track(robot) for robot in record["robots"]])
    to_walls = walls.distance(tracks.ravel()).min() - base.radius
    apart = (abs(tracks[i + 1 :] - tracks[i]).min() for i in range(len(tracks) - 1))
    to_robots = min(apart, default=math.inf) - 2 * base.radius
    if min(to_walls, to_robots) <= 0:
        raise BrokenRule(f"a robot touches {'a wall' if to_walls <= 0 else 'another'}")
    done = [task for task in record["tasks"] if task["state"] == "done"]
    return {
        "tasks_done": len(done),
        "last_done": max((task["served"][-1] for task in done), default=None),
        "least_gap_to_walls": round(float(to_walls), 3),
        "least_gap_to_robots": round(float(to_robots), 3) if len(tracks) > 1 else None,
    }


def stop_errors(record, stops):
    """How far from its place the robot was during each served stop.

    `stops` maps a task's id to its (place, dwell) pairs.
    """
    tracks, tick, errors = {r["name"]: track(r) for r in record["robots"]}, record["tick"], []
    for task in record["tasks"]:
        for time, (place, dwell) in zip(task["served"], stops[task["id"]]):
            end = round(time / tick)
            stood = tracks[task["robot"]][max(end - round(dwell / tick), 0) : end + 1]
            errors.append(float(abs(stood - place).max()))
    return errors


def main():
    parser = argparse.ArgumentParser(usage=__doc__)
    parser.add_argument("record", type=Path)
    parser.add_argument("map", type=Path)
    for field in fields(Base):
        parser.add_argument("--" + field.name.replace("_", "-"), type=float, default=field.default)
    args = parser.parse_args()
    base = Base(*(getattr(args, field.name) for field in fields(Base)))
    try:
        print(
            json.dumps(judge(json.loads(args.record.read_text()), Walls.read(args.map, base), base))
        )
    except BrokenRule as rule:
        sys.exit(f"broken rule: {rule}")


if __name__ == "__main__":
    main()
