"""Kills, restarts and cuts off every part of a working fleet, on a network that misbehaves.

python -m benchmarks.fleet.faults --seeds 20
python -m benchmarks.fleet.faults --seeds 10 --plants
python -m benchmarks.fleet.faults --seeds 50 --trips
python -m benchmarks.fleet.faults --seeds 10 --buildings
"""

import argparse
import random
import sys
import tempfile
from collections import Counter
from dataclasses import dataclass, replace
from pathlib import Path

from benchmarks.common.parallel import spread
from benchmarks.fleet.buildings import fitted_building
from benchmarks.fleet.plants import fitted_plant
from benchmarks.judges.audit import Audit
from warehouse.inputs.config import load_settings
from warehouse.inputs.problem import Problem, load_problem
from warehouse.protocol import ActivityKind, OperatorCommand, Stop, Task
from warehouse.protocol.requests import Place
from warehouse.simulation.fleet import DEVICES, SCHEDULER, TICK, TRAFFIC, SimulatedFleet
from warehouse.simulation.network import Network
from warehouse.site.site import Site, StationRules

_BETWEEN_FAULTS = 5.0
_OUTAGES = (0.1, 0.1, 0.5, 2.0, 7.0, 12.0)
"""Seconds, to either side of the silence after which a robot's tasks are given away."""
_RECOVERY, _SETTLING = 1500.0, 30.0
PLANTS, BUILDINGS = "generated plants", "generated buildings"


@dataclass(frozen=True)
class Outcome:
    events: Counter[str]
    violations: list[str]


class Torment:
    def __init__(self, seed: int, folder: Path, problem: Problem, slots: int = 1) -> None:
        """The problem's tasks are only patterns. With none, stops lie on random cells."""
        settings, self._patterns = load_settings(overrides={"base.slots": slots}), problem.tasks
        self._site, self._slots = problem.site, slots
        problem = replace(problem, tasks=())
        self._random, site = random.Random(seed), problem.site
        cells = map(site.floor.cell, site.floor.passable.nonzero()[0])
        self._cells = [cell for cell in cells if cell not in site.chargers]
        self._cells = [cell for cell in self._cells if site.name(cell) not in site.rules]
        self._network = Network(seed, loss=0.15, delay=1.5, repeats=0.1)
        self._fleet = SimulatedFleet(problem, settings, folder, self._network)
        self._audit = Audit(self._fleet, site)
        unlimited = sorted(cell for name, cell in site.stations.items() if name not in site.rules)
        self._stations = self._random.sample(unlimited or self._cells, 2)
        self._returns: dict[str, float] = {}
        self._moments: dict[str, object] = {}
        self._at_lift: dict[str, object] = {}
        self._stopped: dict[str, float] = {}
        """When each robot's emergency stop is cleared."""
        self._queueing: set[str] = set()
        self._events: Counter[str] = Counter()

    def run(self, kills: int) -> Outcome:
        fleet, events = self._fleet, self._events
        while events["kills"] < kills or self._returns or self._stopped:
            if events["kills"] < kills:
                self._strike()
                self._strike_at_lifts()
            self._mend()
            self._act_as_client()
            self._clear_buffers()
            self._act_as_operator()
            fleet.step()
            self._audit.check_cells()
            self._audit.check_levels()
            self._count_turns()
        assert fleet.scheduler
        events["done amid faults"] = fleet.scheduler.counts()["done"]
        end = fleet.world.time + _RECOVERY
        while not fleet.run(TICK / 2) and fleet.world.time < end:
            self._act_as_operator()
            self._clear_buffers()
        for _ in range(round(_SETTLING / TICK)):
            fleet.step()
        counts = fleet.scheduler.counts()
        events.update(done=counts["done"], cancelled=counts["cancelled"])
        events["message faults"] = self._network.faults
        events["most on board"] = self._audit.most_on_board
        events["rides"] = sum(lift.rides for lift in fleet.world.devices.lifts.values())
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

    def _strike_at_lifts(self) -> None:
        """Just as a robot is granted a cabin, crosses its door, sets off in it, or arrives."""
        fleet, chance = self._fleet, self._random
        for name, agent in list(fleet.agents.items()) if self._site.building.lifts else ():
            moment = bool(agent.executor.entering), agent.cabin.cabin, agent.cabin.stage
            if self._at_lift.get(name, moment) != moment and chance.random() < 0.2:
                self._events["faults at a lift"] += 1
                part = chance.choice([name, name, SCHEDULER, TRAFFIC, DEVICES, "stop", "cancel"])
                if part == "stop":
                    fleet.stop(name, True)
                    self._stopped[name] = fleet.world.time + chance.choice(_OUTAGES)
                elif part != "cancel":
                    self._break(part)
                elif fleet.scheduler and (task := agent.work.task):
                    fleet.scheduler.cancel(task.id, fleet.world.time)
            self._at_lift[name] = moment

    def _break(self, part: str) -> None:
        if part in self._returns:
            return
        self._returns[part] = self._fleet.world.time + self._random.choice(_OUTAGES)
        if part == DEVICES or self._random.random() < 0.3:
            self._network.cut_off.add(part)
            self._events["cut-offs"] += 1
        else:
            self._fleet.kill(part)
            self._events["kills"] += 1

    def _mend(self) -> None:
        for name, time in list(self._stopped.items()):
            if time <= self._fleet.world.time and self._fleet.scheduler:
                self._fleet.stop(name, False)
                del self._stopped[name]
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
        if len(scheduler.ledger.open) < (1 + self._slots) * len(self._fleet.names):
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
            self._submit(self._for_trips(task) if self._slots > 1 else task)
        elif chance.random() < 0.02:
            scheduler.cancel(chance.choice(list(scheduler.ledger.open)), now)
        else:
            scheduler.submit(chance.choice(list(known.values())), now)

    def _submit(self, task: Task) -> None:
        assert self._fleet.scheduler
        self._fleet.scheduler.submit(task, self._fleet.world.time)
        self._audit.acknowledged[task.id] = task

    def _for_trips(self, task: Task) -> Task:
        """Make it lighter, and perhaps an order, a follower, or a delivery to a buffer."""
        chance, recent = self._random, list(self._audit.acknowledged)[-10:]
        stops, any_order = task.stops, chance.random() < 0.5
        if any_order:
            stops = (*(self._varied(Stop(*cell)) for cell in chance.sample(self._cells, 2)), *stops)
        if len(stops) > 1 and chance.random() < 0.25:
            place = Place(chance.choice([*self._site.groups, *self._site.rules]))
            stops = (*stops[:-1], self._varied(place.resolve(self._site)))
            self._events["deliveries to a buffer"] += 1
        after = tuple(
            sorted(chance.sample(recent, min(len(recent), chance.choice((0, 0, 0, 1, 2)))))
        )
        self._events["followers"] += bool(after)
        return replace(task, stops=stops, any_order=any_order, after=after, load=task.load / 2)

    def _clear_buffers(self) -> None:
        """Send for a load that lies in a buffer, unless a task is already to fetch one there."""
        scheduler, site = self._fleet.scheduler, self._site
        if not (scheduler and site.rules) or self._random.random() > TICK / 3:
            return
        fetched = {r.task.stops[0].station for r in scheduler.ledger.open.values() if not r.served}
        for name in (n for n in site.rules if self._audit.lying_at(n) and n not in fetched):
            stops = Place(name).resolve(site), Stop(*self._random.choice(self._cells))
            self._submit(
                Task(f"task {len(self._audit.acknowledged)}", tuple(map(self._varied, stops)))
            )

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
            self._audit.confirmed.add((record.id, record.left()[0]))
            scheduler.confirm(record.id, self._fleet.world.time)
            self._events["confirmations"] += 1
        for member in scheduler.ledger.members.values():
            if (
                member.left_on_board
                and (member.pools or not member.current)
                and chance.random() < 0.1
            ):
                self._audit.take_off(member.name, member.left_on_board)
                scheduler.operator.obey(OperatorCommand.UNLOAD, member.name)
                self._events["unloadings"] += 1

    def _count_turns(self) -> None:
        agents = self._fleet.agents.items()
        queueing = {name for name, agent in agents if agent.activity.doing is ActivityKind.QUEUEING}
        self._events["waits for a turn"] += len(queueing - self._queueing)
        self._queueing = queueing


def _with_buffers(site: Site, chance: random.Random) -> Site:
    """Add three stations that hold one or two loads, of which two form a group."""
    cells = [site.floor.cell(cell) for cell in site.floor.passable.nonzero()[0]]
    taken = {*site.stations.values(), *site.chargers, *site.parking}
    buffers = dict(zip(("b1", "b2", "b3"), chance.sample([c for c in cells if c not in taken], 3)))
    return replace(
        site,
        stations={**site.stations, **buffers},
        rules={name: StationRules(holds=holds) for name, holds in zip(buffers, (1, 1, 2))},
        groups={"buffer": ("b1", "b2")},
    )


def torment(seed: int, world: str, robots: int, kills: int, slots: int = 1) -> Outcome:
    """`world` is a map, or PLANTS or BUILDINGS for a generated site with its own robots."""
    with tempfile.TemporaryDirectory() as folder:
        if generate := {PLANTS: fitted_plant, BUILDINGS: fitted_building}.get(world):
            problem = generate(seed, Path(folder))
        else:
            problem = load_problem(load_settings().base, world, str(robots), "0", seed=seed)
        if slots > 1:
            problem = replace(problem, site=_with_buffers(problem.site, random.Random(seed)))
        return Torment(seed, Path(folder), problem, slots).run(kills)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--seeds", type=int, default=20, help="number of runs")
    parser.add_argument("--kills", type=int, default=200, help="kills and restarts in each")
    parser.add_argument("--map", default="demo")
    parser.add_argument("--robots", type=int, default=6)
    parser.add_argument("--plants", action="store_true", help="with mixed types, in place of a map")
    parser.add_argument("--buildings", action="store_true", help="likewise, with doors and lifts")
    parser.add_argument("--trips", action="store_true", help="with slots, `after` and `holds`")
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    args = parser.parse_args()
    total: Counter[str] = Counter()
    seeds = range(args.first, args.first + args.seeds)
    world = BUILDINGS if args.buildings else PLANTS if args.plants else args.map
    slots = 3 if args.trips else 1
    jobs = [(seed, world, args.robots, args.kills, slots) for seed in seeds]
    for seed, outcome in zip(seeds, spread("seeds", torment, jobs)):
        most = max(total["most on board"], outcome.events["most on board"])
        total.update(outcome.events, violations=len(outcome.violations))
        total["most on board"] = most
        print(f"seed {seed}: {dict(outcome.events)}", *outcome.violations[:10], sep="\n  ")
    print(f"all: {dict(total)}")
    return int(total["violations"] > 0)


if __name__ == "__main__":
    sys.exit(main())
