"""Orders a batch of tasks by their `after`."""

from collections.abc import Mapping, Sequence
from graphlib import CycleError, TopologicalSorter


def depths(forerunners: Mapping[str, Sequence[str]]) -> tuple[dict[str, int], dict[str, str]]:
    """Return for each id the length of the longest chain before it, and the faults of cycles.

    `forerunners` has each task's `after`. An id that is not among its keys counts as done.
    """
    graph = {name: [n for n in after if n in forerunners] for name, after in forerunners.items()}
    found, faults = dict.fromkeys(graph, 0), dict[str, str]()
    while True:
        try:
            order = list(TopologicalSorter({n: g for n, g in graph.items() if g}).static_order())
            break
        except CycleError as error:
            cycle = error.args[1][::-1]
            for name in cycle:
                faults[name], graph[name] = f"a cycle: {' after '.join(cycle)}"[:300], []
    for name in order:
        found[name] = max((found[before] + 1 for before in graph[name]), default=0)
    return found, faults


def forerunners_first(ids: Sequence[str], afters: Sequence[Sequence[str]]) -> list[int]:
    """Return the numbers of a batch's tasks in their order, but each before its followers."""
    forerunners = dict(reversed(list(zip(ids, afters))))
    depth, place = depths(forerunners)[0], dict(reversed([(n, i) for i, n in enumerate(ids)]))
    for name in sorted(forerunners, key=depth.__getitem__, reverse=True):
        for before in place.keys() & forerunners[name]:
            place[before] = min(place[before], place[name])
    return sorted(range(len(ids)), key=lambda n: (place[ids[n]], depth[ids[n]]))
