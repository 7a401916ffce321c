"""Carries a store over to an edited site. Every task, command and load is kept, in its place."""

import json
from dataclasses import replace

import numpy as np

from warehouse.protocol import OPEN, Stop, TaskStatus
from warehouse.protocol.requests import settled
from warehouse.scheduler.dispatch.reachability import Reachability
from warehouse.scheduler.ledger import lifecycle
from warehouse.scheduler.ledger.task_record import TaskRecord
from warehouse.scheduler.storage.store import Store, site_facts
from warehouse.settings.hardware import BaseSettings
from warehouse.settings.robot_type import RobotType
from warehouse.settings.tree import Settings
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
    records = [_carry(record, before, site, base, reach) for record in store.records(OPEN)]
    records = [lifecycle.stamped(record, utc) for record in records]
    if store.fact("map", "") != facts["map"] or not floor.lies_as(before):
        facts["estimates"] = b""
    if not floor.lies_as(before):
        store.forget_waits()
    if controls := json.loads(store.fact("controls", "{}")):
        closed = _same_area(controls["closed"], before, floor)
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
    record: TaskRecord, before: Floor, site: Site, base: BaseSettings, reach: Reachability
) -> TaskRecord:
    """Put the stops that are left where they were, or fail the task if one cannot be."""
    task, ahead = record.task, sorted(record.left())

    def in_metres(stop: Stop) -> Stop:
        stays = site.floor.lies_as(before) or stop.pose
        return stop if stays else replace(stop, pose=before.centre(stop.cell))

    stops = [in_metres(stop) for stop in task.stops]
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


def _same_area(cells: list[int], before: Floor, floor: Floor) -> list[int]:
    """The free cells whose centres lie in these earlier ones."""
    cols, rows = (np.floor(axis).astype(int) for axis in before.to_grid(*centres(floor)))
    inside = (cols >= 0) & (cols < before.width) & np.isin(rows * before.width + cols, cells)
    return np.flatnonzero(inside & floor.passable).tolist()
