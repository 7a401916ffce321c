"""Each robot's route, and each cell's queue of robots. These are the fleet's reservations.

Steps are decided for the ends of the routes as if robots moved in lock-step, and robots then
drive at their own pace. As every cell is passed in the order of those steps, and no step moves
robots in a closed ring, some robot can always go on. Nobody ever queues behind a route's end.
"""

from collections.abc import Callable, Sequence


class CellQueues:
    """Keeps the order in which robots pass each cell.

    A robot holds its route up to the first cell whose queue it does not head.
    """

    def __init__(self) -> None:
        self.routes: dict[str, list[int]] = {}
        self._queues: dict[int, list[str]] = {}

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
        route = self.routes[robot]
        for place, cell in enumerate(route):
            queue = self._queues[cell]
            if len(queue) > 1 and queue[route[:place].count(cell)] != robot:
                return route[:place]
        return route[:]

    def extend(self, robot: str, cell: int) -> None:
        """Add a cell that is no route's end, or stops being one in the same step."""
        self.routes[robot].append(cell)
        self._queues.setdefault(cell, []).append(robot)

    def release(self, robot: str, count: int) -> None:
        """The robot has left the first cells of its route."""
        for cell in self.routes[robot][:count]:
            self._leave(cell, 0)
        del self.routes[robot][:count]

    def place(self, robot: str, cells: Sequence[int]) -> None:
        """Make these cells, which no other robot holds, a robot's whole route."""
        self.cut(lambda other, cell: other == robot or cell in cells)
        self.remove(robot)
        self.routes[robot] = []
        for cell in cells:
            self.extend(robot, cell)

    def remove(self, robot: str) -> None:
        if robot in self.routes:
            self._shorten(robot, 0)
            del self.routes[robot]

    def cut(self, unwanted: Callable[[str, int], bool]) -> bool:
        """End each route before its first unwanted cell that is not yet held; True if any did.

        Whoever queued behind a route's new end is cut in turn.
        """
        held = {robot: len(self.held(robot)) for robot in self.routes}
        ends: set[int] = set()
        while True:
            before = len(ends), sum(map(len, self.routes.values()))
            for robot, route in self.routes.items():
                for place in range(held[robot], len(route)):
                    cell = route[place]
                    if unwanted(robot, cell) or (
                        cell in ends and self._is_behind_end(robot, place)
                    ):
                        self._shorten(robot, place)
                        ends.add(route[-1])
                        break
            if before == (len(ends), sum(map(len, self.routes.values()))):
                return bool(ends)

    def _position(self, robot: str, place: int) -> int:
        route = self.routes[robot]
        turns = [i for i, name in enumerate(self._queues[route[place]]) if name == robot]
        return turns[route[:place].count(route[place])]

    def _is_behind_end(self, robot: str, place: int) -> bool:
        cell, position = self.routes[robot][place], self._position(robot, place)
        return any(
            self.routes[other][-1] == cell
            and self._position(other, len(self.routes[other]) - 1) < position
            for other in self._queues[cell]
            if other != robot
        )

    def _shorten(self, robot: str, length: int) -> None:
        route = self.routes[robot]
        while len(route) > length:
            self._leave(route[-1], self._position(robot, len(route) - 1))
            route.pop()

    def _leave(self, cell: int, position: int) -> None:
        del self._queues[cell][position]
        if not self._queues[cell]:
            del self._queues[cell]
