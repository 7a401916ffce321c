"""Motion primitives: the short action sequences that robots rank and traffic chooses from."""

from functools import cache
from itertools import product
from typing import NamedTuple

import numpy as np

from warehouse.compiled import Array
from warehouse.settings.planner import PlannerSettings
from warehouse.site.grid.floor import HEADINGS

STAY = 0
"""The number of the sequence that leaves a robot on its cell."""
STILL = -1
"""In place of a heading: no move in this step."""

_TURNS = {"R": 1, "L": -1}
_HORIZONS = {"grid": 2, "turns": 4, "arcs": 3}
_LONGEST = 6
_RANKED = 1_400_000
"""Sequences in a step of one second. They take about a third of it."""


class MotionPrimitives(NamedTuple):
    """Lists the short sequences of actions that robots rank and traffic chooses from.

    There is one for each way to occupy cells over time: the one with the fewest turns.
    """

    moves: Array
    """[heading at the start, sequence, step]: the heading moved in, or STILL."""
    turn: Array
    """[sequence]: the quarter turn to the right, or -1 to the left, of its first action."""
    successor: Array
    """[sequence]: what is left of it one step later."""
    turns: bool
    """Whether turning takes a step."""


def _moves(actions: str, heading: int) -> tuple[int, ...]:
    moves = []
    for action in actions:
        heading = (heading + _TURNS.get(action, 0)) % 4
        moves.append(heading if action == "F" else HEADINGS.find(action))
    return tuple(moves)


@cache
def build_primitives(motion: str, horizon: int) -> MotionPrimitives:
    alphabet = "RL.F" if motion == "turns" else "." + HEADINGS
    texts = ["".join(actions) for actions in product(alphabet, repeat=horizon)]
    # Among equals the stable sort keeps the sequence that turns first and waits afterwards.
    texts.sort(key=lambda text: text.count("R") + text.count("L"))
    best = {_moves("." * horizon, 0): "." * horizon}
    for text in texts:
        best.setdefault(_moves(text, 0), text)
    numbers = {moves: number for number, moves in enumerate(best)}
    chosen = list(best.values())
    return MotionPrimitives(
        moves=np.array(
            [[_moves(text, heading) for text in chosen] for heading in range(4)], np.int8
        ),
        turn=np.array([_TURNS.get(text[0], 0) for text in chosen], np.int8),
        successor=np.array([numbers[_moves(text[1:] + ".", 0)] for text in chosen], np.int32),
        turns=motion == "turns",
    )


def horizon_within(seconds: float, robots: int) -> int:
    """For robots that turn: the longest horizon that a step of so many seconds has time for."""
    horizon = _HORIZONS["turns"]
    while horizon < _LONGEST:
        if robots * len(build_primitives("turns", horizon + 1).turn) > _RANKED * seconds:
            break
        horizon += 1
    return horizon


def primitives_for(settings: PlannerSettings, motion: str) -> MotionPrimitives:
    """The paper's planner ranks the five cells of N(s), whatever the motion."""
    if settings.kind == "paper":
        return build_primitives("grid", 1)
    if motion == "arcs":  # A robot that drives round corners needs no step to turn.
        return build_primitives("grid", min(settings.horizon or _HORIZONS[motion], 3))
    shortest = 3 if motion == "turns" else 1  # It takes three actions to reach the cell behind.
    return build_primitives(motion, max(settings.horizon or _HORIZONS[motion], shortest))
