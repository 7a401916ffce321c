"""Carries a store over to an edited site. Every task, command and load is kept, in its place."""

import json
from contextlib import suppress
from dataclasses import replace

import numpy as np

from warehouse.errors import InputError
from warehouse.protocol import OPEN, Stop, TaskStatus
from warehouse.protocol.requests import settled
from warehouse.scheduler.dispatch.reachability import Reachability
from warehouse.scheduler.ledger import lifecycle
from warehouse.scheduler.ledger.task_record import TaskRecord
from warehouse.scheduler.storage.store import Store, site_facts
from warehouse.settings.hardware import BaseSettings
from warehouse.settings.robot_type import RobotType
from warehouse.settings.tree import Settings
from warehouse.site.building import Level
from warehouse.site.frames import compose, invert
from warehouse.site.grid.floor import NOWHERE, Floor
from warehouse.site.roadmap.choice import roadmap_of
from warehouse.site.site import Site
from warehouse.site.zones import centres


def move_in(store: Store, site: Site, base: BaseSettings, utc: float) -> None:
    """All in one write. A task whose place is now blocked fails with that reason."""
    if not store.earlier:
        return
    before, floor, facts = store.earlier.floor, site.floor, site_facts(site)
    reach = Reachability(roadmap_of(site, RobotType.of(Settings(base=site.on_grid(base)))))
    records = [_carry(record, store.earlier, site, base, reach) for record in store.records(OPEN)]
    records = [lifecycle.stamped(record, utc) for record in records]
    if store.fact("map", "") != facts["map"] or not floor.lies_as(before):
        facts["estimates"] = b""
    if not floor.lies_as(before):
        store.forget_waits()
    if controls := json.loads(store.fact("controls", "{}")):
        closed = _same_area(controls["closed"], store.earlier, site)
        facts["revision"] = revision = max(store.fact("revision", 0), controls["revision"]) + 1
        facts["controls"] = json.dumps({**controls, "closed": closed, "revision": revision})
    robots = json.loads(store.fact("robots", "[]"))
    for robot in robots:
        if robot["rest"] not in map(floor.index, (*site.chargers, *site.parking)):
            robot.update(rest=NOWHERE, charge=False, depleted=False)
    facts["robots"] = json.dumps(robots)
    failed = [record.change(utc) for record in records if record.state is TaskStatus.FAILED]
    store.save(records, facts, failed)
    store.forget_earlier()


def _carry(
    record: TaskRecord, earlier: Site, site: Site, base: BaseSettings, reach: Reachability
) -> TaskRecord:
    """Put the stops that are left where they were, or fail the task if one cannot be."""
    task, ahead = record.task, sorted(record.left())

    def in_metres(stop: Stop) -> Stop:
        if site.floor.lies_as(earlier.floor) and site.building.levels == earlier.building.levels:
            return stop
        place, level = stop.pose or earlier.floor.centre(stop.cell), earlier.level_of(stop.cell)
        return replace(stop, pose=site.building.successor(level).to_sheet(level.to_own(place)))

    try:
        stops = [in_metres(stop) for stop in task.stops]
    except InputError as error:
        return lifecycle.ended(record, TaskStatus.FAILED, f"the site has changed: {error}")
    left, cause = settled(replace(task, stops=tuple(stops[index] for index in ahead)), site, base)
    if left.stops and not (cause := cause or reach.fault(left)):
        # A stop that has been served must not make the task look unreachable.
        carried = {
            index: stop
            if site.floor.is_free(stop.cell)
            else replace(stop, col=left.stops[0].col, row=left.stops[0].row)
            for index, stop in enumerate(_on(site.floor, stop) for stop in stops)
        } | dict(zip(ahead, left.stops))
        return replace(record, task=replace(task, stops=tuple(carried.values())))
    if cause:
        return lifecycle.ended(record, TaskStatus.FAILED, f"the site has changed: {cause}")
    return record


def _on(floor: Floor, stop: Stop) -> Stop:
    col, row = floor.cell_at(*stop.pose[:2]) if stop.pose else stop.cell
    return replace(stop, col=col, row=row)


def _same_area(cells: list[int], earlier: Site, site: Site) -> list[int]:
    """The free cells whose centres lie in these earlier ones."""
    before, floor, found = earlier.floor, site.floor, set[int]()
    x, y = centres(floor)
    for level in earlier.building.levels or [Level("")]:
        own = [cell for cell in cells if earlier.level_of(before.cell(cell)) == level]
        with suppress(InputError):  # The level is gone.
            shift_x, shift_y, yaw = compose(
                level.frame, invert(site.building.successor(level).frame)
            )
            points = (x + 1j * y) * np.exp(1j * yaw) + complex(shift_x, shift_y)
            cols, rows = (
                np.floor(at).astype(int) for at in before.to_grid(points.real, points.imag)
            )
            inside = (cols >= 0) & (cols < before.width) & np.isin(rows * before.width + cols, own)
            found.update(np.flatnonzero(inside & floor.passable).tolist())
    return sorted(found)
