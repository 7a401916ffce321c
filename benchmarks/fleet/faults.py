"""Kills, restarts and cuts off every part of a working fleet, on a network that misbehaves.

python -m benchmarks.fleet.faults --seeds 20
python -m benchmarks.fleet.faults --seeds 10 --plants
"""

import argparse
import random
import sys
import tempfile
from collections import Counter
from dataclasses import dataclass, replace
from pathlib import Path

from benchmarks.common.parallel import spread
from benchmarks.fleet.plants import fitted_plant
from benchmarks.judges.audit import Audit
from warehouse.inputs.config import load_settings
from warehouse.inputs.problem import Problem, load_problem
from warehouse.protocol import ActivityKind, OperatorCommand, Stop, Task
from warehouse.simulation.fleet import SCHEDULER, TICK, TRAFFIC, SimulatedFleet
from warehouse.simulation.network import Network

_BETWEEN_FAULTS = 5.0
_OUTAGES = (0.1, 0.1, 0.5, 2.0, 7.0, 12.0)
"""Seconds, to either side of the silence after which a robot's tasks are given away."""
_RECOVERY, _SETTLING = 900.0, 30.0


@dataclass(frozen=True)
class Outcome:
    events: Counter[str]
    violations: list[str]


class Torment:
    def __init__(self, seed: int, folder: Path, problem: Problem) -> None:
        """The problem's tasks are only patterns. With none, stops lie on random cells."""
        settings, self._patterns = load_settings(), problem.tasks
        problem = replace(problem, tasks=())
        self._random, site = random.Random(seed), problem.site
        cells = map(site.floor.cell, site.floor.passable.nonzero()[0])
        self._cells = [cell for cell in cells if cell not in site.chargers]
        self._network = Network(seed, loss=0.15, delay=1.5, repeats=0.1)
        self._fleet = SimulatedFleet(problem, settings, folder, self._network)
        self._audit = Audit(self._fleet, site.floor)
        self._stations = self._random.sample(sorted(site.stations.values()) or self._cells, 2)
        self._returns: dict[str, float] = {}
        self._moments: dict[str, object] = {}
        self._queueing: set[str] = set()
        self._events: Counter[str] = Counter()

    def run(self, kills: int) -> Outcome:
        fleet, events = self._fleet, self._events
        while events["kills"] < kills or self._returns:
            if events["kills"] < kills:
                self._strike()
            self._mend()
            self._act_as_client()
            self._act_as_operator()
            fleet.step()
            self._audit.check_cells()
            self._count_turns()
        assert fleet.scheduler
        events["done amid faults"] = fleet.scheduler.counts()["done"]
        end = fleet.world.time + _RECOVERY
        while not fleet.run(TICK / 2) and fleet.world.time < end:
            self._act_as_operator()
        for _ in range(round(_SETTLING / TICK)):
            fleet.step()
        counts = fleet.scheduler.counts()
        events.update(done=counts["done"], cancelled=counts["cancelled"])
        events["message faults"] = self._network.faults
        violations = self._audit.finish()
        fleet.kill(SCHEDULER)
        return Outcome(events, violations)

    def _strike(self) -> None:
        """At random, and at the worst moments: just as a robot claims a task or serves a stop."""
        chance = self._random
        if chance.random() < TICK / _BETWEEN_FAULTS:
            self._break(chance.choice([SCHEDULER, TRAFFIC, *self._fleet.names]))
        for name, agent in list(self._fleet.agents.items()):
            moment = agent.executor.claims, agent.work.progress
            if self._moments.get(name, moment) != moment and chance.random() < 0.25:
                self._break(chance.choice([name, name, name, SCHEDULER, TRAFFIC]))
            self._moments[name] = moment

    def _break(self, part: str) -> None:
        if part in self._returns:
            return
        self._returns[part] = self._fleet.world.time + self._random.choice(_OUTAGES)
        if self._random.random() < 0.3:
            self._network.cut_off.add(part)
            self._events["cut-offs"] += 1
        else:
            self._fleet.kill(part)
            self._events["kills"] += 1

    def _mend(self) -> None:
        for part in [
            part for part, time in self._returns.items() if time <= self._fleet.world.time
        ]:
            del self._returns[part]
            if part in self._network.cut_off:
                self._network.cut_off.remove(part)
            else:
                self._fleet.start(part)

    def _act_as_client(self) -> None:
        """Keep the robots in work, send some tasks again, and cancel a few."""
        scheduler, now, chance = self._fleet.scheduler, self._fleet.world.time, self._random
        known = self._audit.acknowledged
        if not scheduler or chance.random() > TICK:
            return
        if len(scheduler.ledger.open) < 2 * len(self._fleet.names):
            pattern = chance.choice(self._patterns) if self._patterns else self._random_pattern()
            stops = tuple(map(self._varied, pattern.stops))
            load = chance.choice((1.0, 40.0, 70.0))
            task = replace(
                pattern,
                id=f"task {len(known)}",
                stops=stops,
                priority=chance.randint(0, 1),
                load=load,
            )
            scheduler.submit(task, now)
            known[task.id] = task
        elif chance.random() < 0.02:
            scheduler.cancel(chance.choice(list(scheduler.ledger.open)), now)
        else:
            scheduler.submit(chance.choice(list(known.values())), now)

    def _random_pattern(self) -> Task:
        chance = self._random
        cells = chance.sample(self._cells, chance.choice((1, 1, 2, 3)))
        if chance.random() < 0.6:
            cells[-1] = chance.choice(self._stations)
        return Task("", tuple(Stop(*cell) for cell in cells))

    def _varied(self, stop: Stop) -> Stop:
        chance = self._random
        return replace(
            stop,
            dwell=chance.choice((0.0, 0.0, 1.0, 5.0)),
            confirm=chance.random() < 0.25,
            action="lift" * (chance.random() < 0.1),
        )

    def _act_as_operator(self) -> None:
        """Confirm stops and unload robots, a few seconds after the status has asked for it."""
        scheduler, chance = self._fleet.scheduler, self._random
        if not scheduler or chance.random() > TICK / 3:
            return
        for record in [record for record in scheduler.ledger.open.values() if record.awaiting]:
            self._audit.confirmed.add((record.id, record.stops_done))
            scheduler.confirm(record.id, self._fleet.world.time)
            self._events["confirmations"] += 1
        for member in scheduler.ledger.members.values():
            if member.left_on_board and not member.current and chance.random() < 0.1:
                self._audit.take_off(member.name, member.left_on_board)
                scheduler.operator.obey(OperatorCommand.UNLOAD, member.name)
                self._events["unloadings"] += 1

    def _count_turns(self) -> None:
        agents = self._fleet.agents.items()
        queueing = {name for name, agent in agents if agent.activity.doing is ActivityKind.QUEUEING}
        self._events["waits for a turn"] += len(queueing - self._queueing)
        self._queueing = queueing


def torment(seed: int, world: str, robots: int, kills: int) -> Outcome:
    """With no `world`, in a generated plant with its own robots."""
    with tempfile.TemporaryDirectory() as folder:
        if world:
            problem = load_problem(load_settings().base, world, str(robots), "0", seed=seed)
        else:
            problem = fitted_plant(seed, Path(folder))
        return Torment(seed, Path(folder), problem).run(kills)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--seeds", type=int, default=20, help="number of runs")
    parser.add_argument("--kills", type=int, default=200, help="kills and restarts in each")
    parser.add_argument("--map", default="demo")
    parser.add_argument("--robots", type=int, default=6)
    parser.add_argument("--plants", action="store_true", help="with mixed types, in place of a map")
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    args = parser.parse_args()
    total: Counter[str] = Counter()
    seeds = range(args.first, args.first + args.seeds)
    jobs = [(seed, "" if args.plants else args.map, args.robots, args.kills) for seed in seeds]
    for seed, outcome in zip(seeds, spread("seeds", torment, jobs)):
        total.update(outcome.events, violations=len(outcome.violations))
        print(f"seed {seed}: {dict(outcome.events)}", *outcome.violations[:10], sep="\n  ")
    print(f"all: {dict(total)}")
    return int(total["violations"] > 0)


if __name__ == "__main__":
    sys.exit(main())
