"""Ends a jam in which no robot can get clear of another's whole way, by a random search.

Where large robots fill a room, they must take turns in moving. A few of those moves are drawn at
random, and tried out, until the way can be cleared.
"""

import random
from collections.abc import Sequence
from itertools import chain, count

import numpy as np

from warehouse.site.roadmap.roadmap import reaching
from warehouse.traffic.right_of_way.clearing import Clearing
from warehouse.traffic.right_of_way.joint_plan import JointPlan

_SEARCHES = 150
"""After so many, it gives up until it is called again."""
_MOST_MOVES = 6
_REACHES = 10.0, 20.0, 40.0
"""Seconds that a drawn move may take."""
_NEAR = 10
"""Cells from the way within which a large robot may be moved."""


def _large_near(plan: JointPlan, robot: str, way: Sequence[int]) -> list[str]:
    floor, cells = plan.roadmaps[robot].site.floor, set(chain(*plan.sweeps(robot, way)[::3]))
    cells.update(plan.stand(robot))
    corners = {
        other: plan.stand(other)[0] for other in plan.states if not plan.roadmaps[other].on_cells
    }
    return [
        other for other, at in corners.items() if any(floor.apart(c, at) <= _NEAR for c in cells)
    ]


def _move_at_random(
    clearing: Clearing, plan: JointPlan, robot: str, firm: list[str], chance: random.Random
) -> None:
    longest = chance.choice(_REACHES)
    tolls, roadmap = clearing.tolls(plan, robot, firm), plan.roadmaps[robot]
    states = np.flatnonzero(roadmap.seconds_from(plan.states[robot], tolls, longest) < np.inf)
    if way := clearing.search(plan, robot, reaching([chance.choice(states)]), firm):
        clearing.make_way(plan, robot, way, len(way) - 1)


def shuffle(
    clearing: Clearing,
    plan: JointPlan,
    robot: str,
    way: Sequence[int],
    berth: Sequence[int],
    chance: random.Random,
) -> bool:
    """Add moves that take a robot to the end of its way, by any other. On failure none are."""
    large, last = _large_near(plan, robot, way), clearing.searches + _SEARCHES
    movers = [each for each in dict.fromkeys((robot, *large)) if clearing.can_move(each)]
    for attempt in count() if len(movers) > 1 else ():
        trial, mover = plan.copy(), ""
        for _ in range(1 + attempt % _MOST_MOVES):
            if clearing.searches >= last:
                return False
            mover = chance.choice([each for each in movers if each != mover])
            _move_at_random(clearing, trial, mover, large, chance)
            for firm in (large, ()):
                onward = clearing.search(trial, robot, reaching(way[-1:]), firm)
                if onward and clearing.make_way(trial, robot, onward, len(onward) - 1, berth):
                    plan.adopt(trial)
                    return True
    return False
