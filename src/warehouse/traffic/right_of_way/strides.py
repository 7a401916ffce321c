"""Grants a robot that is alone a straight drive across the lanes, in place of steps along them."""

from collections.abc import Collection, Set

from warehouse.protocol import ReservationRequest
from warehouse.site.grid.floor import Floor
from warehouse.traffic.devices.devices import Devices
from warehouse.traffic.reservations.roster import Roster

_ROOM = 2
"""Cells round a stride on which no other robot may have a route."""
_WIDEST = 12
"""Cells across the box round a stride."""


def _is_alone(floor: Floor, roster: Roster, name: str, cells: Collection[int]) -> bool:
    cols, rows = (
        range(max(min(numbers) - _ROOM, 0), min(max(numbers) + _ROOM + 1, count))
        for numbers, count in zip(zip(*map(floor.cell, cells)), (floor.width, floor.height))
    )
    if max(len(cols), len(rows)) > _WIDEST + 2 * _ROOM:
        return False
    queue = roster.queues.queue
    return all(other == name for r in rows for c in cols for other in queue(r * floor.width + c))


def _is_due(floor: Floor, roster: Roster, request: ReservationRequest) -> bool:
    roadmap, route = roster.roadmaps[request.robot], roster.queues.routes[request.robot]
    valid = all(0 <= cell < floor.size for cell in request.stride)
    usable = valid and roadmap.on_cells and roadmap.is_usable(request.stride[-1])
    return usable and request.origin == route[-1] and len(route) <= request.lookahead


def grant_strides(
    floor: Floor, roster: Roster, devices: Devices, held_back: Set[str], shut: Set[int]
) -> set[int]:
    """Extend routes by the strides that cost no other robot anything, and return their cells."""
    moved: set[int] = set()
    for name, member in roster.members.items():
        request = member.request
        if not (request and request.stride) or name in held_back:
            continue
        cells = request.origin, *request.stride
        free = _is_due(floor, roster, request) and shut.isdisjoint(cells)
        doors = devices.stride(request) if free else None
        if doors is not None and _is_alone(floor, roster, name, cells):
            start, end = (complex(*floor.cell(cell)) for cell in (cells[0], cells[-1]))
            heading = max(range(4), key=lambda way: ((end - start) / 1j**way).real)
            state = roster.roadmaps[name].state(cells[-1], heading)
            roster.add_move(name, state, request.stride, doors=doors)
            moved.update(cells)
    return moved
