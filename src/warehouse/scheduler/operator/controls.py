"""What the operator has commanded, kept as the `Controls` that everyone hears."""

import json
from collections.abc import Iterable, Sequence
from dataclasses import asdict, replace
from typing import TypeVar

from warehouse.durable import restore
from warehouse.errors import InputError
from warehouse.protocol import Controls, EmergencyStop, OperatorCommand, Removal
from warehouse.scheduler.ledger.ledger import Ledger
from warehouse.scheduler.ledger.member import FleetMember
from warehouse.scheduler.operator.held_stops import HeldStopsMonitor
from warehouse.scheduler.reporting.failures import UnseenFailures
from warehouse.scheduler.stations.stock import Stock
from warehouse.scheduler.storage.store import Store
from warehouse.site.site import Site

_REMOVALS_KEPT = 256
_Item = TypeVar("_Item", str, int)


def _switch(present: Iterable[_Item], items: Iterable[_Item], on: bool) -> tuple[_Item, ...]:
    return tuple(sorted(set(present).union(items) if on else set(present).difference(items)))


class OperatorControls:
    """Carries out the operator's commands, and keeps the resulting `Controls`.

    A command holds at once. If it cannot be stored yet, the call says so by a StoreError.
    """

    def __init__(
        self, ledger: Ledger, site: Site, store: Store, stock: Stock, failures: UnseenFailures
    ) -> None:
        self._failures = failures
        self._ledger, self._site, self._store, self._stock = ledger, site, store, stock
        self._floor = site.floor
        stored, self._kept = store.fact("controls", ""), store.kept_controls()
        self.controls = restore(Controls, json.loads(stored)) if stored else Controls(revision=1)
        if (kept := self._kept or store.kept_controls(any_site=True)) and (
            kept.revision > self.controls.revision  # The store is older.
        ):
            ledger.note_revision(kept.revision)
            self._enact(kept)
        self._clears: list[EmergencyStop] = []
        self.held = HeldStopsMonitor(ledger.members)

    def merge(self, obeyed: Controls) -> None:
        """Add the commands that traffic or a robot obeys, if they are newer than any here.

        Otherwise they would not be shown, and the next command would lift them.
        """
        own = self.controls
        if obeyed.revision <= own.revision:
            return
        self._ledger.note_revision(obeyed.revision)
        closed = (cell for cell in obeyed.closed if 0 <= cell < self._floor.size)
        self._enact(
            replace(
                own,
                paused=own.paused or obeyed.paused,
                stop_all=own.stop_all or obeyed.stop_all,
                stopped=_switch(own.stopped, obeyed.stopped, True),
                out_of_service=_switch(own.out_of_service, obeyed.out_of_service, True),
                closed=_switch(own.closed, closed, True),
                released=_switch(own.released, obeyed.released, True),
            )
        )

    def commit(self) -> None:
        """Store all changes. Traffic's copy of them comes first, so it is never the older."""
        if self.controls != self._kept:
            self._store.keep_controls(self.controls)
            self._kept = self.controls
        self._ledger.commit()

    def obey(
        self,
        word: str,
        robot: str = "",
        area: Sequence[int] = (),
        by: str = "",
        task: str = "",
        device: str = "",
        level: str = "",
    ) -> str:
        """Carry out a command by its name, as `Operate.srv` lists them.

        If it had nothing to act on, return why.
        """
        try:
            command = OperatorCommand(word)
        except ValueError:
            raise InputError(f"there is no order {word!r}") from None
        if task and command not in (OperatorCommand.UNLOAD, OperatorCommand.DISMISS):
            raise InputError(f"{command} takes no task")
        subject = ": ".join(filter(None, (robot, task))) or device or ",".join(map(str, area))
        subject += f" on {level}" * bool(level and area)
        if command is OperatorCommand.UNLOAD:
            futile = self._unload(robot, task)
        elif command is OperatorCommand.DISMISS:
            nothing = f"task {task} is no" if task else "there is no"
            futile = "" if self._failures.dismiss(task) else f"{nothing} failure to dismiss"
        elif command in (OperatorCommand.RELEASE, OperatorCommand.RECLAIM):
            futile = self._set_device(device, command is OperatorCommand.RELEASE)
        elif command in (OperatorCommand.CLOSE, OperatorCommand.OPEN):
            futile = self._set_area(area, level, command is OperatorCommand.CLOSE)
        else:
            futile = self._carry_out(command, robot)
        self._ledger.log(command.value, subject, by, futile=futile)
        self.commit()
        if command is OperatorCommand.CLEAR:
            self._clears.append(EmergencyStop(robot, False))
        return futile

    def correct_stock(self, station: str, loads: int, by: str = "") -> None:
        """Carry out the command `stock`."""
        self._stock.correct(station, loads)
        self._ledger.log(OperatorCommand.STOCK.value, f"{station}: {loads}", by)
        self.commit()

    def take_clears(self) -> list[EmergencyStop]:
        """To be sent straight to the robots, which may hold a stop that the scheduler missed."""
        clears, self._clears = self._clears, []
        return clears

    def _carry_out(self, command: OperatorCommand, robot: str) -> str:
        controls = self.controls
        match command:
            case OperatorCommand.PAUSE | OperatorCommand.RESUME if robot:
                raise InputError(f"{command} is for the whole fleet: use stop or clear for a robot")
            case OperatorCommand.PAUSE | OperatorCommand.RESUME:
                self._enact(replace(controls, paused=command is OperatorCommand.PAUSE))
            case OperatorCommand.STOP | OperatorCommand.CLEAR:
                if robot and (command is OperatorCommand.STOP or robot not in controls.stopped):
                    self._member(robot)
                self._stop(robot, command is OperatorCommand.STOP)
                of_all = self.controls.stop_all or (robot and robot in self.held.of_all)
                own = robot in controls.stopped or robot in self.held.own
                if command is OperatorCommand.CLEAR and of_all and not own:
                    return f"{robot} has no stop of its own, and that of all robots holds"
            case OperatorCommand.RETIRE | OperatorCommand.REINSTATE:
                self._set_service(robot, command is OperatorCommand.REINSTATE)
            case OperatorCommand.REMOVE:
                self._remove(robot)
            case OperatorCommand.STOCK:
                raise InputError("stock takes a station, and the number of loads that lie there")
        return ""

    def _unload(self, robot: str, task: str) -> str:
        if not self._ledger.loads.get(robot):
            self._member(robot)
        load = f"load of task {task}" if task else "load"
        return "" if self._ledger.unload(robot, task) else f"{robot} has no {load} on board"

    def stop(self, robot: str, engaged: bool) -> None:
        """Keep an emergency stop, or its clearing, that has gone straight to the robots."""
        self._stop(robot, engaged)
        self.commit()

    def _stop(self, robot: str, engaged: bool) -> None:
        """Clearing the stop of all leaves a robot's own in place."""
        if robot:
            stopped = _switch(self.controls.stopped, [robot], engaged)
            self._enact(replace(self.controls, stopped=stopped))
        else:
            self._enact(replace(self.controls, stop_all=engaged))

    def _set_service(self, robot: str, in_service: bool) -> None:
        if robot not in self.controls.out_of_service:
            self._member(robot)
        retired = _switch(self.controls.out_of_service, [robot], not in_service)
        self._enact(replace(self.controls, out_of_service=retired))

    def _set_device(self, name: str, released: bool) -> str:
        name, before = self._site.building.device_called(name).name, self.controls.released
        self._enact(replace(self.controls, released=_switch(before, [name], released)))
        return f"the fleet already has {name}" * (not released and name not in before)

    def _set_area(self, area: Sequence[int], level: str, closed: bool) -> str:
        """Close or reopen a rectangle, both corners included."""
        if len(area) != 4:
            raise InputError("an area is two corners: col, row, col, row")
        floor, corner, opposite = self._floor, (area[0], area[1]), (area[2], area[3])
        own = self._site.building.level_called(level)
        corner, opposite = (self._site.sheet_cell(cell, own) for cell in (corner, opposite))
        for cell in corner, opposite:
            if not floor.contains(cell):
                raise InputError(f"cell {cell} is outside the {floor.width} x {floor.height} map")
        cols, rows = (range(min(ends), max(ends) + 1) for ends in zip(corner, opposite))
        cells = [floor.index((col, row)) for row in rows for col in cols if floor.free[row, col]]
        self._enact(replace(self.controls, closed=_switch(self.controls.closed, cells, closed)))
        return "" if cells else "the area has no free cell"

    def _remove(self, robot: str) -> None:
        """Declare that a silent robot is off the floor."""
        member = self._member(robot)
        if not member.silent:
            raise InputError(f"{robot} is still running: switch it off and take it away first")
        self._ledger.remove(member)
        removed = (*self.controls.removed, Removal(robot, member.session))
        self._enact(replace(self.controls, removed=removed[-_REMOVALS_KEPT:]))

    def _member(self, robot: str) -> FleetMember:
        if robot not in self._ledger.members:
            raise InputError(f"no robot is called {robot!r}")
        return self._ledger.members[robot]

    def _enact(self, controls: Controls) -> None:
        self.controls = replace(controls, revision=self._ledger.next_revision())
        self._ledger.note("controls", json.dumps(asdict(self.controls)))
