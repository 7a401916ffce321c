"""Each robot's route, and each cell's queue of robots. These are the fleet's reservations.

A route is a series of moves, and a move takes one cell or several. Moves are decided for the ends
of the routes, one after another or in a step without a closed ring, and robots then drive at their
own pace. As every cell is passed in that order, some robot can always go on. Nobody ever queues
behind the cells on which a route ends.
"""

from collections.abc import Callable, Sequence, Set
from typing import NamedTuple


class MoveEnd(NamedTuple):
    """Marks the last cell of a move in a route."""

    state: int
    """In which the move ends, on the robot's roadmap."""
    stand: int
    """How many of its last cells the robot overlaps there."""
    length: int
    """How many cells it has; 0 for those with which a lease began."""
    ride: tuple[int, ...] = ()
    """The lift and the two levels, if it leads into a cabin or out of one."""
    doors: tuple[int, ...] = ()
    """Those that it passes."""
    shut: tuple[int, ...] = ()
    """Those of them that it still waits for. Until they are open, it is not held."""
    linked: bool = False
    """It ends in a door, so it is held, and cut, only together with the next move."""

    @property
    def is_wide(self) -> bool:
        """It ends a move that is no step, and with which no lease began."""
        return self.length > 0 and self.state >= 0


STEP = MoveEnd(state=-1, stand=1, length=1)
"""Ends a move to the next cell, of a robot that fits into one."""


def as_one_move(cells: Sequence[int], state: int, stand: int) -> list[MoveEnd | None]:
    """Return the ends of cells that are all one move."""
    return [*[None] * (len(cells) - 1), MoveEnd(state=state, stand=stand, length=0)]


class CellQueues:
    """Keeps the order in which robots pass each cell.

    A robot holds its route up to the first move that has a cell whose queue it does not head, or
    that waits for a door.
    """

    def __init__(self) -> None:
        self.routes: dict[str, list[int]] = {}
        self.ends: dict[str, list[MoveEnd | None]] = {}
        """For each cell of a route: the move that it ends, if it is the last of one."""
        self._queues: dict[int, list[str]] = {}
        self.at_doors: set[str] = set()
        """At least all the robots that have a move which waits for a door."""

    def holder(self, cell: int) -> str:
        """The robot that holds a cell, or an empty name."""
        robot = self.head(cell)
        return robot if robot and cell in self.held(robot) else ""

    def head(self, cell: int) -> str:
        return self._queues.get(cell, [""])[0]

    def queue(self, cell: int) -> Sequence[str]:
        return self._queues.get(cell, ())

    def held(self, robot: str) -> list[int]:
        """The start of a robot's route, as far as its turn has come."""
        count = self._turn(robot)
        if robot in self.at_doors and (gate := self._first_gate(robot)):
            count = min(count, gate.start)
        return self.routes[robot][:count]

    def _turn(self, robot: str) -> int:
        route = self.routes[robot]
        for place, cell in enumerate(route):
            queue = self._queues[cell]
            if len(queue) > 1 and queue[route[:place].count(cell)] != robot:
                return self._start_of_move(robot, place)
        return len(route)

    def _first_gate(self, robot: str) -> range | None:
        """The places in its route of the first linked moves that wait for a door."""
        ends = self.ends[robot]
        first = next((place for place, end in enumerate(ends) if end and end.shut), None)
        if first is None:
            return None
        lasts = (place for place in range(first, len(ends)) if (e := ends[place]) and not e.linked)
        return range(self._start_of_move(robot, first), next(lasts, len(ends) - 1) + 1)

    def awaited_doors(self, robot: str) -> set[int]:
        """The doors that alone keep a robot from holding its next move."""
        gate = self._first_gate(robot) if robot in self.at_doors else None
        if not gate or gate.stop > self._turn(robot):
            return set()
        return {door for place in gate if (end := self.ends[robot][place]) for door in end.shut}

    def let_through(self, opened: Set[int]) -> None:
        """Let the robots hold the moves that wait for nothing but these doors, which are open."""
        for robot in list(self.at_doors):
            while (doors := self.awaited_doors(robot)) and doors <= opened:
                ends = self.ends[robot]
                for place in self._first_gate(robot) or ():
                    ends[place] = (end := ends[place]) and end._replace(shut=())
            if not self._first_gate(robot):
                self.at_doors.remove(robot)

    def unfinished(self, robot: str) -> list[MoveEnd]:
        """The moves of its route of which it has yet to leave some cell."""
        return [end for place, end in enumerate(self.ends[robot]) if end and place >= end.stand]

    def waits_for(self, robot: str, held: int) -> str:
        """The first other robot that goes before it in its next move, after so many held cells."""
        ahead = (name for cell in self.routes[robot][held:] for name in self._queues[cell])
        return next((name for name in ahead if name != robot), "")

    def stand(self, robot: str) -> list[int]:
        """The cells on which its route ends."""
        end = self.ends[robot][-1]
        return self.routes[robot][-end.stand :] if end else []

    def _start_of_move(self, robot: str, place: int) -> int:
        ends = self.ends[robot]
        while place and (not (before := ends[place - 1]) or before.linked):
            place -= 1
        return place

    def extend(self, robot: str, cell: int, end: MoveEnd | None = STEP) -> None:
        """Add a cell on which no other route ends, or ends any more after the same step."""
        self.routes[robot].append(cell)
        self.ends[robot].append(end)
        self._queues.setdefault(cell, []).append(robot)
        if end and end.shut:
            self.at_doors.add(robot)

    def add_move(self, robot: str, cells: Sequence[int], end: MoveEnd) -> None:
        for number, cell in enumerate(cells, 1):
            self.extend(robot, cell, end if number == len(cells) else None)

    def release(self, robot: str, count: int) -> None:
        """The robot has left the first cells of its route."""
        for cell in self.routes[robot][:count]:
            self._leave(cell, 0)
        del self.routes[robot][:count], self.ends[robot][:count]

    def place(self, robot: str, cells: Sequence[int], ends: Sequence[MoveEnd | None] = ()) -> None:
        """Make these cells, which no other robot holds, a robot's whole route."""
        self.cut(lambda other, cell: other == robot or cell in cells)
        self.remove(robot)
        self.routes[robot], self.ends[robot] = [], []
        for cell, end in zip(cells, ends or [STEP] * len(cells), strict=True):
            self.extend(robot, cell, end)

    def remove(self, robot: str) -> None:
        if robot in self.routes:
            self._shorten(robot, 0)
            del self.routes[robot], self.ends[robot]
            self.at_doors.discard(robot)

    def cut(self, unwanted: Callable[[str, int], bool], doors: Set[int] = frozenset()) -> bool:
        """End each route before its first move with an unwanted cell or door; True if any did.

        What is held stays. Whoever queued behind a route's new end is cut in turn.
        """
        held = {robot: len(self.held(robot)) for robot in self.routes}
        ends: set[int] = set()
        while True:
            before = len(ends), sum(map(len, self.routes.values()))
            for robot, route in self.routes.items():
                for place in range(held[robot], len(route)):
                    cell, end = route[place], self.ends[robot][place]
                    barred = end is not None and not doors.isdisjoint(end.shut)
                    if (
                        barred
                        or unwanted(robot, cell)
                        or (cell in ends and self._is_behind_end(robot, place))
                    ):
                        self._shorten(robot, self._start_of_move(robot, place))
                        ends.update(self.stand(robot))
                        break
            if before == (len(ends), sum(map(len, self.routes.values()))):
                return bool(ends)

    def _position(self, robot: str, place: int) -> int:
        route = self.routes[robot]
        turns = [i for i, name in enumerate(self._queues[route[place]]) if name == robot]
        return turns[route[:place].count(route[place])]

    def _is_behind_end(self, robot: str, place: int) -> bool:
        cell, position = self.routes[robot][place], self._position(robot, place)
        later = self._queues[cell][position:]
        return any(
            other not in later and cell in self.stand(other)
            for other in self._queues[cell][:position]
        )

    def _shorten(self, robot: str, length: int) -> None:
        route = self.routes[robot]
        while len(route) > length:
            self._leave(route[-1], self._position(robot, len(route) - 1))
            route.pop()
        del self.ends[robot][length:]

    def _leave(self, cell: int, position: int) -> None:
        del self._queues[cell][position]
        if not self._queues[cell]:
            del self._queues[cell]
