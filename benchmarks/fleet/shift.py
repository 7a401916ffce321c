"""A shift with too few chargers, and a box, a stopped robot or a dead charger every few minutes.

python -m benchmarks.fleet.shift --hours 8
"""

import argparse
import random
import sys
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from benchmarks.common.halls import generate
from benchmarks.judges.audit import Audit
from benchmarks.judges.motion import judge
from warehouse.cli.progress import showing_progress
from warehouse.inputs.config import load_settings
from warehouse.inputs.events import Event, EventKind
from warehouse.inputs.problem import Problem
from warehouse.simulation.rehearsal.figures import figures
from warehouse.simulation.rehearsal.run import Rehearsal

_ROBOTS, _HALL = 8, 2
_CHARGERS = (1, 1), (5, 1), (9, 1)
_BATTERIES = {
    "simulator.battery_life": 4800,
    "simulator.battery_range": 1800,
    "simulator.charge_time": 800,
}
_BETWEEN_FAULTS = 120, 240
_CHARGE = 0.2
"""The share of a battery that makes a stay on a charger count as a charge."""
_CHARGES_AN_HOUR = 1


def _problem(seconds: float, rate: float, chance: random.Random) -> Problem:
    hall = generate(_HALL, 0.8)
    releases = sorted(chance.uniform(0, seconds) for _ in range(round(rate * seconds / 3600)))
    tasks = tuple(
        replace(
            chance.choice(hall.tasks),
            id=str(number),
            release=f"{release:.0f}",
            load=chance.randint(1, 100),
            priority=int(chance.random() < 0.1),
        )
        for number, release in enumerate(releases)
    )
    return replace(hall.problem(_ROBOTS), site=replace(hall.site, chargers=_CHARGERS), tasks=tasks)


def _faults(problem: Problem, seconds: float, chance: random.Random) -> Iterator[Event]:
    """Each with its end. Half of the boxes stand on a station or a charger."""
    site, time = problem.site, 0.0
    cells = [site.floor.cell(cell) for cell in np.flatnonzero(site.floor.passable)]
    while (time := time + chance.uniform(*_BETWEEN_FAULTS)) < seconds:
        places = chance.choice((cells, [*site.stations.values(), *site.chargers]))
        start, end, name, cell, longest = chance.choice(
            (
                (EventKind.BOX, EventKind.UNBOX, "", chance.choice(places), 300),
                (EventKind.STOP, EventKind.CLEAR, chance.choice(problem.robots).name, (0, 0), 300),
                (EventKind.BREAK, EventKind.MEND, "", chance.choice(site.chargers), 600),
            )
        )
        yield Event(time=time, kind=start, name=name, cell=cell)
        yield Event(time=time + chance.uniform(60, longest), kind=end, name=name, cell=cell)


def _charges(levels: np.ndarray) -> int:
    rising = np.diff(levels) > 0
    edges = np.flatnonzero(np.diff(rising, prepend=False, append=False))
    return int((levels[edges[1::2]] - levels[edges[::2]] >= _CHARGE).sum())


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--hours", type=float, default=8)
    parser.add_argument("--rate", type=float, default=220, help="tasks an hour")
    parser.add_argument("--seed", type=int, default=0)
    args = parser.parse_args()
    chance, seconds = random.Random(args.seed), 3600 * args.hours
    problem, settings = _problem(seconds, args.rate, chance), load_settings(overrides=_BATTERIES)
    events = sorted(_faults(problem, seconds, chance), key=lambda event: event.time)
    run = Rehearsal(problem, settings, events, filmed=True)
    audit = Audit(run.fleet, problem.site)
    audit.acknowledged = {task.id: task for task in problem.tasks}
    with showing_progress("the shift") as on_progress:
        run.run(on_progress=on_progress)
    found, faults = figures(run), audit.finish()
    charges = [_charges(levels) for levels in np.array(run.frames)[:, :, 3].T]
    faults += ["a battery was flat"] * (found.lowest_battery <= 0)
    faults += ["charging was not scarce"] * (min(charges) < int(_CHARGES_AN_HOUR * args.hours))
    print(replace(found, warnings=[], stations=[]), f"Charges: {charges}", sep="\n")
    print(dict(Counter(event.kind.value for event in events)))
    judge(run)
    print(*faults or ["No flat battery, failed task, contact, or load unaccounted for."], sep="\n")
    return int(bool(faults))


if __name__ == "__main__":
    sys.exit(main())
