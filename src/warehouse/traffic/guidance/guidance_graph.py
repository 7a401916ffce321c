"""Lane and crowding costs: first from the map and the fleet's size, then from observed flow.

Imagined robots are routed to random goals, batch after batch, each batch paying for the flow of
those before it: most for going against the flow, and some for crossing or joining it. Two-way flow
is unstable under that rule, so one-way lanes form where the map has room for them. Real robots then
take the place of the imagined ones.
"""

from typing import NamedTuple

import numpy as np

from warehouse.compiled import Array, kernel
from warehouse.planning.motion_primitives import STILL
from warehouse.planning.route_costs import NO_ROUTE, STEP, any_heading, route_costs
from warehouse.site.grid.aisles import find_aisles
from warehouse.site.grid.floor import Floor

_AGAINST = 10.0
"""Steps that a move costs for each robot a step that comes the other way."""
_AGAINST_ALONE, _AGAINST_CROWDED = 3.0, 16.0
"""In an endless stream it is less where robots have room to pass: the first of these, plus the
second times the share of the cells that have a robot."""
_CAP, _CAP_IN_STREAM = 3.0, 9.0
"""The most of that. A lane empties as a batch ends, and in an endless stream it never does."""
_PACKED = 0.45
"""From this share of the cells on, following a flow costs as much as crossing it. In a thinner
stream a file of robots hardly slows, and a weight on it would only send them round corners."""
_BATCHES, _GOALS = 60, 8
_MEMORY = 0.9
"""The share of the flow that is kept from one batch to the next."""
_STEPS = 10
"""Observed steps that count as a batch."""
_LEAST_MEMORY = 0.8
"""However long the observation: all robots answer to new weights, and would swing to and fro."""


@kernel
def _add_flow(neighbours: Array, weights: Array, costs: Array, layers: int, flow: Array) -> None:
    """Send one robot from every state down the route costs, sharing equal ways evenly."""
    mass = np.ones(len(costs))
    targets = np.empty(4, np.int64)
    reached = np.nonzero((costs > 0) & (costs < NO_ROUTE))[0]
    for state in reached[np.argsort(-costs[reached])]:
        cell, ways = state // layers, 0
        for way in range(4):
            target, cost = cell * 4 + way, STEP
            if layers == 1 or way == state % 4:
                near = neighbours[cell, way]
                target = -1 if near < 0 else near * layers + way % layers
                cost += weights[cell, way]
            elif (way + 2) % 4 == state % 4:
                target = -1
            targets[way] = target if target >= 0 and costs[target] == costs[state] - cost else -1
            ways += targets[way] >= 0
        for way in range(4):
            if targets[way] >= 0:
                mass[targets[way]] += mass[state] / ways
                if targets[way] // layers != cell:
                    flow[cell, way] += mass[state] / ways


def _alternating(rows: Array, cols: Array) -> Array:
    """[cell, heading]: 1 along the lane of each row and column, by their numbers; else 0."""
    rows, cols = np.repeat(rows, len(cols)), np.tile(cols, len(rows))
    return np.stack([rows % 2, 1 - cols % 2, 1 - rows % 2, cols % 2], axis=1)


class _Rules(NamedTuple):
    against: float
    cap: float
    following: float
    """What following a flow costs, as a share of crossing it."""
    guess: Array
    """[cell, heading]: 1 along the first lanes, which only break the symmetry evenly."""
    lasting: float
    """The share of the guess that stays. Among long, straight aisles it is good, and keeps a lane
    from turning midway."""


def _batch_rules(floor: Floor) -> _Rules:
    guess = _alternating(np.arange(floor.height), np.arange(floor.width))
    return _Rules(against=_AGAINST, cap=_CAP, following=1.0, guess=guess, lasting=0.0)


def _stream_rules(floor: Floor, density: float) -> _Rules:
    aisles = find_aisles(floor.free)
    return _Rules(
        against=min(_AGAINST_ALONE + _AGAINST_CROWDED * density, _AGAINST),
        cap=_CAP_IN_STREAM,
        following=min(density / _PACKED, 1.0) ** 3,
        guess=_alternating(aisles.rows, aisles.cols),
        lasting=aisles.regularity,
    )


class GuidanceGraph:
    """Works out edge weights that form lanes and avoid crowds, from the flow of robots."""

    def __init__(
        self, floor: Floor, robots: int, turns: bool, strength: float, endless: bool = False
    ) -> None:
        self._floor, self._strength = floor, strength if robots > 1 else 0.0
        density = robots / floor.passable.sum()
        self._rules = _stream_rules(floor, density) if endless else _batch_rules(floor)
        self._load = self._rules.guess * (0.5 * density)
        """[cell, heading]: robots a step."""
        self._lasting = self._load * self._rules.lasting
        self._seen, self._steps, self._work = np.zeros((floor.size, 4)), 0.0, 0.0
        """Since the last revision: moves by [cell, heading], steps, and robots times steps."""
        self.weights = np.zeros((floor.size, 4), np.uint8)
        """[cell, heading]: the extra cost of leaving a cell that way."""
        if self._strength:
            self._imagine(robots, 4 if turns else 1)

    def _imagine(self, robots: int, layers: int) -> None:
        neighbours, passable = self._floor.neighbours, self._floor.passable
        random, free, ends = np.random.default_rng(0), np.flatnonzero(passable), any_heading(layers)
        for _ in range(_BATCHES):
            self.weights, flow = self._price(), np.zeros(self._load.shape)
            for goal in random.choice(free, _GOALS).tolist():
                costs, _ = route_costs(neighbours, passable, self.weights, goal, ends, -1, 0)
                _add_flow(neighbours, self.weights, costs, layers, flow)
            self._load = _MEMORY * self._load + (1 - _MEMORY) * flow * (robots / max(flow.sum(), 1))

    def observe(self, cells: Array, moves: Array, steps: float = 1.0) -> None:
        """The heading in which each robot that has a goal moved, or STILL, in so many steps."""
        self._seen[cells[moves != STILL], moves[moves != STILL]] += 1
        self._steps, self._work = self._steps + steps, self._work + len(cells) * steps

    def revise(self, steps: float = _STEPS) -> bool:
        """Work out new weights, if so many steps have been observed since the last."""
        if not self._strength or self._steps < steps or not self._seen.any():
            return False
        share = 1 - max(_MEMORY ** (self._steps / _STEPS), _LEAST_MEMORY)
        robots = self._work / self._steps
        self._load += share * (self._seen * (robots / self._seen.sum()) - self._load)
        self._seen[:], self._steps, self._work, self.weights = 0, 0.0, 0.0, self._price()
        return True

    def _price(self) -> Array:
        neighbours, rules = self._floor.neighbours, self._rules
        against = (self._load + self._lasting)[neighbours, [2, 3, 0, 1]]
        along = self._load[neighbours, [0, 1, 2, 3]]
        crowd = self._load.sum(axis=1)[neighbours] - (1 - rules.following) * along
        price = np.minimum(rules.against * against, rules.cap) + crowd
        return np.minimum(np.rint(STEP * self._strength * price), 255).astype(np.uint8)
