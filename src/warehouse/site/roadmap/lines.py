"""Lays a state lattice over a site for a robot that takes several cells."""

import math

import numpy as np

from warehouse.compiled import Array
from warehouse.settings.robot_type import RobotType
from warehouse.site.grid.floor import OFFSETS
from warehouse.site.roadmap.lattice import BACKWARDS, FORWARDS, LEFT, RIGHT, TURNING, Lattice
from warehouse.site.roadmap.sweeps import Sweeps
from warehouse.site.site import Site

SAME = 0.02
"""Metres, or radians, within which a robot counts as on a line, or as facing along it."""
_FEW_PLACES = 100
"""With more, a place gets only the line along which a robot drives into it."""
_ANGLES = np.linspace(0, math.pi / 2, 31)


def _through_places(site: Site, sweeps: Sweeps, margin: float) -> tuple[list[float], list[float]]:
    """The lines of columns and of rows through the places at which the robot fits."""
    floor, few = site.floor, len(site.exact) <= _FEW_PLACES
    rights, downs = [], []
    for place in site.exact.values():
        yaws = place[2:] or (floor.yaw(0), floor.yaw(1), floor.yaw(2), floor.yaw(3))
        poses = np.array([(*place[:2], yaw) for yaw in yaws])
        headings = {floor.heading(yaw) for yaw in poses[sweeps.are_clear(poses, poses, margin), 2]}
        right, down = floor.to_local(place[0], place[1])
        rights += [right] * bool(headings and (few or headings <= {1, 3}))
        downs += [down] * bool(headings and (few or headings <= {0, 2}))
    return rights, downs


def _merged(lines: list[float], more: list[float]) -> Array:
    for line in more:
        if min(abs(line - other) for other in lines) > SAME / 2:
            lines.append(line)
    return np.unique(lines)


def _spans(site: Site, sweeps: Sweeps, rights: Array, downs: Array, margin: float) -> list[Array]:
    floor, tables = site.floor, []
    on_lines = (rights, np.full(len(rights), downs[0])), (np.full(len(downs), rights[0]), downs)
    for axis, (right, down) in enumerate(on_lines):
        table, points = (
            np.empty((len(right), 2 * TURNING, 2), np.int32),
            floor.from_local(right, down),
        )
        for heading in range(4):
            turn = [
                sweeps.spans(np.column_stack((*points, np.full(len(right), yaw))), margin)[axis]
                for yaw in floor.yaw(heading) - _ANGLES
            ]
            table[:, heading] = turn[0]
            table[:, TURNING + heading, 0] = np.min(turn, axis=0)[:, 0]
            table[:, TURNING + heading, 1] = np.max(turn, axis=0)[:, 1]
        tables.append(table)
    return tables


def _moves(site: Site, robot_type: RobotType, sweeps: Sweeps, x: Array, y: Array) -> Array:
    """[row, column, heading]: the bits of the moves that keep the robot's whole clearance."""
    clearance, moves = robot_type.base.clearance, np.zeros((*x.shape, 4), np.uint8)

    def poses(at: tuple[Array, ...], heading: int) -> Array:
        return np.column_stack((x[at], y[at], np.full(len(at[0]), site.floor.yaw(heading))))

    everywhere = np.nonzero(np.ones(x.shape, bool))
    standing = (poses(everywhere, heading) for heading in range(4))
    fits = [sweeps.are_clear(each, each, clearance).reshape(x.shape) for each in standing]
    for heading, (across, down) in enumerate(OFFSETS):
        right = (heading + 1) % 4
        rows, cols = np.nonzero(fits[heading] & fits[right])
        before, turned = poses((rows, cols), heading), poses((rows, cols), heading + 1)
        turns = sweeps.are_clear(before, turned, clearance)
        moves[rows[turns], cols[turns], heading] |= 1 << RIGHT
        moves[rows[turns], cols[turns], right] |= 1 << LEFT
        ahead = np.roll(np.pad(fits[heading], 1), (-down, -across), (0, 1))[1:-1, 1:-1]
        rows, cols = np.nonzero(fits[heading] & ahead)
        starts, ends = poses((rows, cols), heading), poses((rows + down, cols + across), heading)
        clear = sweeps.are_clear(starts, ends, clearance)
        forwards = clear & _is_lawful(site, starts, ends)
        backwards = clear & _is_lawful(site, ends, starts) & robot_type.backs
        moves[rows[forwards], cols[forwards], heading] |= 1 << FORWARDS
        moves[rows[backwards] + down, cols[backwards] + across, heading] |= 1 << BACKWARDS
    return moves


def _is_lawful(site: Site, starts: Array, ends: Array) -> Array:
    lawful, way = np.ones(len(starts), bool), ends - starts
    for share in np.linspace(0, 1, 9) if site.zones.one_way else ():
        x, y, _ = (starts + share * way).T
        lawful &= ~site.zones.forbids(x, y, np.arctan2(way[:, 1], way[:, 0]))
    return lawful


def lay_lattice(site: Site, robot_type: RobotType, sweeps: Sweeps) -> Lattice:
    """Its lines are the grid's, those that were fitted for the type, and those through places."""
    floor, shape = site.floor, robot_type.base.shape
    fitted, placed = site.fitted(shape), _through_places(site, sweeps, shape.clearance / 2)
    columns, rows = (fitted.columns, fitted.rows) if fitted else ((), ())
    rights = _merged([*floor.axes[0].centres, *columns], placed[0])
    downs = _merged([*floor.axes[1].centres, *(-up for up in rows)], placed[1])
    x, y = floor.from_local(*np.meshgrid(rights, downs))
    column_spans, row_spans = _spans(site, sweeps, rights, downs, shape.clearance / 2)
    return Lattice(
        rights=rights,
        downs=downs,
        moves=_moves(site, robot_type, sweeps, x, y).ravel(),
        columns=column_spans,
        rows=row_spans,
        speeds=site.zones.pace_at(x, y, robot_type.base.max_speed).astype(np.float32).ravel(),
        width=floor.width,
    )
