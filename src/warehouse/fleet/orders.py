"""What the operator has ordered, kept as the `Controls` that everyone hears."""

import json
from collections.abc import Iterable, Sequence
from dataclasses import asdict, replace
from typing import TypeVar

from warehouse.durable import restore
from warehouse.errors import InputError
from warehouse.fleet.ledger import Ledger
from warehouse.fleet.member import Member
from warehouse.floor.grid import Floor
from warehouse.protocol import Controls, Order, Removal

_REMOVALS_KEPT = 256
_Item = TypeVar("_Item", str, int)


def _switch(present: Iterable[_Item], items: Iterable[_Item], on: bool) -> tuple[_Item, ...]:
    return tuple(sorted(set(present).union(items) if on else set(present).difference(items)))


class Orders:
    """An order holds at once. If it cannot be stored yet, the call says so by a StoreError."""

    def __init__(self, ledger: Ledger, floor: Floor, stored: str) -> None:
        self._ledger, self._floor = ledger, floor
        self.controls = restore(Controls, json.loads(stored)) if stored else Controls(revision=1)

    def obey(self, word: str, robot: str = "", area: Sequence[int] = (), by: str = "") -> str:
        """Carry out an order by its name, as `Operate.srv` lists them.

        If it had nothing to act on, return why.
        """
        try:
            order = Order(word)
        except ValueError:
            raise InputError(f"there is no order {word!r}") from None
        futile = self._carry_out(order, robot, area)
        self._ledger.log(order.value, robot or ",".join(map(str, area)), by)
        self._ledger.commit()
        return futile

    def _carry_out(self, order: Order, robot: str, area: Sequence[int]) -> str:
        controls = self.controls
        match order:
            case Order.PAUSE | Order.RESUME if robot:
                raise InputError(f"{order} is for the whole fleet: use stop or clear for a robot")
            case Order.PAUSE | Order.RESUME:
                self._order(replace(controls, paused=order is Order.PAUSE))
            case Order.STOP | Order.CLEAR:
                if robot and (order is Order.STOP or robot not in controls.stopped):
                    self._member(robot)
                self._stop(robot, order is Order.STOP)
                if (
                    order is Order.CLEAR
                    and self.controls.stop_all
                    and robot not in controls.stopped
                ):
                    return f"{robot} has no stop of its own, and that of all robots holds"
            case Order.RETIRE | Order.REINSTATE:
                self._set_service(robot, order is Order.REINSTATE)
            case Order.CLOSE | Order.OPEN:
                return self._set_area(area, order is Order.CLOSE)
            case Order.UNLOAD:
                if not self._ledger.loads.get(robot):
                    self._member(robot)
                return "" if self._ledger.unload(robot) else f"{robot} has no load on board"
            case Order.REMOVE:
                self._remove(robot)
        return ""

    def stop(self, robot: str, engaged: bool) -> None:
        """Keep an emergency stop, or its clearing, that has gone straight to the robots."""
        self._stop(robot, engaged)
        self._ledger.commit()

    def _stop(self, robot: str, engaged: bool) -> None:
        """Clearing the stop of all leaves a robot's own in place."""
        if robot:
            stopped = _switch(self.controls.stopped, [robot], engaged)
            self._order(replace(self.controls, stopped=stopped))
        else:
            self._order(replace(self.controls, stop_all=engaged))

    def _set_service(self, robot: str, in_service: bool) -> None:
        if robot not in self.controls.out_of_service:
            self._member(robot)
        retired = _switch(self.controls.out_of_service, [robot], not in_service)
        self._order(replace(self.controls, out_of_service=retired))

    def _set_area(self, area: Sequence[int], closed: bool) -> str:
        """Close or reopen a rectangle, both corners included."""
        if len(area) != 4:
            raise InputError("an area is two corners: col, row, col, row")
        floor, corner, opposite = self._floor, (area[0], area[1]), (area[2], area[3])
        for cell in corner, opposite:
            if not floor.contains(cell):
                raise InputError(f"cell {cell} is outside the {floor.width} x {floor.height} map")
        cols, rows = (range(min(ends), max(ends) + 1) for ends in zip(corner, opposite))
        cells = [floor.index((col, row)) for row in rows for col in cols if floor.free[row, col]]
        self._order(replace(self.controls, closed=_switch(self.controls.closed, cells, closed)))
        return "" if cells else "the area has no free cell"

    def _remove(self, robot: str) -> None:
        """Declare that a silent robot is off the floor."""
        member = self._member(robot)
        if not member.silent:
            raise InputError(f"{robot} is still running: switch it off and take it away first")
        self._ledger.remove(member)
        removed = (*self.controls.removed, Removal(robot, member.session))
        self._order(replace(self.controls, removed=removed[-_REMOVALS_KEPT:]))

    def _member(self, robot: str) -> Member:
        if robot not in self._ledger.members:
            raise InputError(f"no robot is called {robot!r}")
        return self._ledger.members[robot]

    def _order(self, controls: Controls) -> None:
        self.controls = replace(controls, revision=self._ledger.next_revision())
        self._ledger.note("controls", json.dumps(asdict(self.controls)))
