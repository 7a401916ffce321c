"""Priority inheritance over sequences of actions.

Every robot always has a sequence booked, and booked sequences never meet or swap. A robot takes
a sequence that it likes better if the one robot in its way can take another, and so on down the
chain. This is PIBT (Okumura et al.) with the sequences and repeated visits of Enhanced PIBT
(Yukhnevich and Andreychuk).
"""

from typing import Any, NamedTuple

import numpy as np

from warehouse.compiled import Array, kernel, lean_kernel
from warehouse.planning.motion_primitives import STAY, STILL, MotionPrimitives
from warehouse.planning.planner import Rankings

FREE, FENCED, SHUT = range(3)
"""Who may enter a cell: anyone, a robot that comes from a fenced cell, or nobody."""
_NOBODY, _SEVERAL = -1, -2
_VISITS = 10
"""How often one robot may be asked to move over in a round's first pass."""
_ASKS = 30
"""How many robots one try at improvement may ask."""
_LOCKED = 2**30
_WORST = 20.0
"""The largest regret that counts, in cells: an excited potential can be astronomic."""
_POWER = 0.6
"""Below 1, one robot that backs away costs less than two that wait face to face."""


class ReservationTable(NamedTuple):
    """Holds which robot has booked which cell at which step, while PIBT decides one step.

    It is only PIBT's working memory. A physical fleet's reservations are in `CellQueues`.
    """

    owners: Array
    """[cell, step]: the robot booked there; step 0 is now."""
    paths: Array
    """[robot, sequence, step]: its cells."""
    order: Array
    """[robot]: its possible sequences, best first, ended by -1."""
    regrets: Array
    """[robot, sequence]: how much worse than its best, to _POWER and weighted; or inf."""
    booked: Array
    visits: Array
    """[robot]: how often it has been asked to move over; negative while it is in the chain."""
    chain: Array
    """[depth]: a robot, its sequence before, and its place in `order`."""
    losses: Array
    """[depth]: the change in regret of the chain above."""
    rings: bool
    """Robots may go round in a closed ring, which needs all of them to move at one instant."""


def empty_table(
    cells: int, robots: int, primitives: MotionPrimitives, rings: bool
) -> ReservationTable:
    _, sequences, horizon = primitives.moves.shape
    return ReservationTable(
        owners=np.full((cells, horizon + 1), _NOBODY, np.int32),
        paths=np.zeros((robots, sequences, horizon + 1), np.int32),
        order=np.zeros((robots, sequences + 1), np.int32),
        regrets=np.zeros((robots, sequences)),
        booked=np.zeros(robots, np.int32),
        visits=np.zeros(robots, np.int32),
        chain=np.zeros((robots + 1, 3), np.int32),
        losses=np.zeros(robots + 1),
        rings=rings,
    )


@kernel
def lay_out(
    table: ReservationTable,
    primitives: MotionPrimitives,
    neighbours: Array,
    access: Array,
    rankings: Rankings,
    weights: Array,
) -> None:
    """Turn rankings into paths, regrets and orders. A robot of weight 0 can only stay."""
    table.owners[:] = _NOBODY
    for robot in range(len(rankings.cells)):
        table.owners[rankings.cells[robot], 0] = robot
        potentials, order, count = rankings.potentials[robot], table.order[robot], 0
        for sequence in range(len(potentials)):
            table.regrets[robot, sequence] = np.inf
            possible = sequence == STAY or (weights[robot] > 0 and potentials[sequence] < np.inf)
            cell = table.paths[robot, sequence, 0] = rankings.cells[robot]
            for step in range(primitives.moves.shape[2]):
                move = primitives.moves[rankings.headings[robot], sequence, step]
                if possible and move != STILL:
                    most = FENCED if access[cell] == FENCED else FREE
                    cell = neighbours[cell, move]
                    possible = cell >= 0 and access[cell] <= most
                table.paths[robot, sequence, step + 1] = cell
            if possible:
                # An insertion sort; the toss keeps equal sequences from always falling one way.
                place, value = count, potentials[sequence] + 1e-9 * (np.random.random() - 0.5)
                while place > 0 and potentials[order[place - 1]] > value:
                    order[place] = order[place - 1]
                    place -= 1
                order[place] = sequence
                count += 1
        order[count] = -1
        for sequence in order[:count]:
            regret = min(potentials[sequence] - potentials[order[0]], _WORST)
            table.regrets[robot, sequence] = weights[robot] * regret**_POWER


@lean_kernel
def _mark(owners: Array, paths: Array, robot: int, sequence: int, owner: int) -> None:
    for step in range(1, paths.shape[2]):
        owners[paths[robot, sequence, step], step] = owner


@lean_kernel
def _in_the_way(owners: Array, paths: Array, robot: int, sequence: int) -> int:
    """The one booked robot that a sequence would meet or swap with, or _NOBODY or _SEVERAL."""
    found = _NOBODY
    for step in range(1, paths.shape[2]):
        before, cell = paths[robot, sequence, step - 1], paths[robot, sequence, step]
        met, oncoming = owners[cell, step], owners[cell, step - 1]
        if met >= 0 and met != found:
            if found != _NOBODY:
                return _SEVERAL
            found = met
        if oncoming >= 0 and oncoming != found and owners[before, step] == oncoming:
            if found != _NOBODY:
                return _SEVERAL
            found = oncoming
    return found


@lean_kernel
def _closes_ring(table: ReservationTable, robot: int, sequence: int, yielding: int) -> bool:
    """At some step it would follow a line of booked robots whose first takes its own cell.

    The booking of `yielding` does not count, since that robot is about to take another.
    """
    owners, paths, booked = table.owners, table.paths, table.booked
    for step in range(1, paths.shape[2]):
        left, cell = paths[robot, sequence, step - 1], paths[robot, sequence, step]
        while cell != left:
            ahead = owners[cell, step - 1]
            if ahead < 0 or ahead == yielding:
                break
            onward = paths[ahead, booked[ahead], step]
            if onward == cell or owners[onward, step] != ahead:
                break
            if onward == left:
                return True
            cell = onward
    return False


@kernel
def book_inherited(table: ReservationTable) -> None:
    """Book the sequences in `booked`. Where one is no longer possible the robot stays, and so do
    all that were to pass through its cell."""
    owners, paths, booked = table.owners, table.paths, table.booked
    for robot in range(len(booked)):
        possible = table.regrets[robot, booked[robot]] < np.inf
        if possible and not table.rings:
            possible = not _closes_ring(table, robot, booked[robot], _NOBODY)
        if possible and _in_the_way(owners, paths, robot, booked[robot]) == _NOBODY:
            _mark(owners, paths, robot, booked[robot], robot)
            continue
        staying = [robot]
        while staying:
            stayer = staying.pop()
            for step in range(1, paths.shape[2]):
                other: Any = np.int64(owners[paths[stayer, STAY, 0], step])
                if other >= 0:
                    _mark(owners, paths, other, booked[other], _NOBODY)
                    staying.append(other)
            booked[stayer] = STAY
            _mark(owners, paths, stayer, STAY, stayer)


@lean_kernel
def _rebook(
    table: ReservationTable, root: int, slack: float, skip: float, asks: int, most: int
) -> None:
    """Find `root` its best sequence for which a chain of others can move over.

    The chain's regret may rise by less than `slack`. Each sequence is passed over with
    probability `skip`; `asks` robots are asked at most, and none that has had `most` visits.
    If no chain is found, all bookings are as they were.
    """
    owners, paths, order, regrets, booked, visits, chain, losses, rings = table
    depth, losses[0] = 0, 0.0
    chain[0, 0], chain[0, 1], chain[0, 2] = root, booked[root], 0
    visits[root] = -visits[root] - 1
    _mark(owners, paths, root, booked[root], _NOBODY)
    while depth >= 0:
        robot, before = chain[depth, 0], chain[depth, 1]
        sequence = order[robot, chain[depth, 2]]
        chain[depth, 2] += 1
        loss = losses[depth] + regrets[robot, sequence] - regrets[robot, before]
        if sequence < 0 or loss >= slack:  # It cannot move over: the robot above tries its next.
            depth -= 1
            if depth >= 0:
                _mark(owners, paths, chain[depth, 0], booked[chain[depth, 0]], _NOBODY)
            booked[robot], visits[robot] = before, -visits[robot]
            _mark(owners, paths, robot, before, robot)
            continue
        other = _in_the_way(owners, paths, robot, sequence)
        if other == _SEVERAL or (other >= 0 and (asks == 0 or not 0 <= visits[other] < most)):
            continue
        if not rings and _closes_ring(table, robot, sequence, other):
            continue
        if skip > 0 and np.random.random() < skip:
            continue
        if other >= 0:
            _mark(owners, paths, other, booked[other], _NOBODY)
        booked[robot] = sequence
        _mark(owners, paths, robot, sequence, robot)
        if other == _NOBODY:
            for link in range(depth + 1):
                visits[chain[link, 0]] *= -1
            return
        depth, asks = depth + 1, asks - 1
        chain[depth, 0], chain[depth, 1], chain[depth, 2] = other, booked[other], 0
        visits[other], losses[depth] = -visits[other] - 1, loss


@kernel
def book_by_priority(table: ReservationTable, ranking: Array) -> None:
    """Give each robot in turn its best sequence. One that has had its turn is not moved again."""
    table.visits[:] = 0
    for robot in ranking:
        if table.visits[robot] == 0:
            _rebook(table, robot, np.inf, 0.0, len(ranking) * _VISITS, _VISITS)
        table.visits[robot] = _VISITS


@kernel
def improve(table: ReservationTable, temperatures: Array, movers: Array, roots: Array) -> None:
    """Lower the sum of regrets by annealing, starting chains at those `roots` that have a regret.

    Each temperature is one sweep. Only the bookings of `movers` change, and each root is one.
    """
    for temperature in temperatures:
        table.visits[:] = _LOCKED
        table.visits[movers] = 0
        for robot in roots:
            if table.regrets[robot, table.booked[robot]] > 0:
                slack = 1e-6 - temperature * np.log(1 - np.random.random())
                _rebook(table, robot, slack, 0.25, _ASKS, _LOCKED)


@kernel
def seed_tosses(seed: int) -> None:
    np.random.seed(seed)
