"""Lines an hour in a picking hall, and a quick rehearsal against a full one there.

    python -m benchmarks.fleet.picking DATA --seeds 3
    python -m benchmarks.fleet.picking DATA --seeds 5 --deliveries 150

The hall is `DATA/../cases/picking`. The judge checks every record of its orders.
"""

import argparse
import random
import statistics
import subprocess
import sys
import tempfile
from dataclasses import replace
from pathlib import Path

from benchmarks.common.parallel import spread
from benchmarks.judges import check_fleet
from warehouse.inputs.config import load_settings
from warehouse.inputs.problem import load_problem
from warehouse.protocol import Task
from warehouse.protocol.requests import Place
from warehouse.simulation.rehearsal.figures import Figures, figures, record
from warehouse.simulation.rehearsal.run import Rehearsal

_MARKS = {"robots_4.csv": 600, "robots.csv": 1200}
_APART = 0.05


def rehearse(
    case: Path,
    site: Path,
    robots: str,
    seed: int,
    deliveries: int,
    quick: bool,
    seconds: float | None,
) -> Figures:
    """With `deliveries`, carts of one slot do so many between addresses, in place of the orders."""
    cart = case / "cart.yaml"
    settings = load_settings(None, str(cart), {"base.slots": 1} if deliveries else {})
    files = map(str, (site, case / robots, case / "orders.csv"))
    problem = load_problem(settings.base, *files, seed=seed, profile=lambda _: settings)
    if deliveries:
        chance, names = random.Random(seed), sorted(problem.site.addresses)
        ends = (
            [Place(n).resolve(problem.site) for n in chance.sample(names, 2)]
            for _ in range(deliveries)
        )
        problem = replace(problem, tasks=tuple(Task(f"t{n}", tuple(s)) for n, s in enumerate(ends)))
    run = Rehearsal(problem, settings, filmed=not deliveries, quick=quick)
    run.run(seconds)
    if not deliveries:
        check_fleet.judge(record(run), case / "site.yaml", dict.fromkeys(run.fleet.names, cart))
    return figures(run)


def _orders(case: Path, site: Path, seeds: range, seconds: float | None) -> bool:
    jobs = [(case, site, robots, seed, 0, False, seconds) for robots in _MARKS for seed in seeds]
    results, met = iter(spread("runs", rehearse, jobs)), True
    for mark in _MARKS.values():
        runs = [next(results) for _ in seeds]
        rates = [run.lines_an_hour for run in runs]
        contacts = sum(run.contacts for run in runs)
        print(f"{runs[0].robots} carts: {rates} lines an hour, {contacts} contacts")
        met &= statistics.mean(rates) >= mark and not any(r.contacts or r.tasks_left for r in runs)
    return met


def _deliveries(case: Path, site: Path, seeds: range, count: int, seconds: float | None) -> bool:
    jobs = [(case, site, "robots.csv", s, count, q, seconds) for q in (False, True) for s in seeds]
    results = spread("runs", rehearse, jobs)
    full, quick = results[: len(seeds)], results[len(seeds) :]
    for name, runs in ("full", full), ("quick", quick):
        rates, walls = [r.tasks_an_hour for r in runs], [r.wall_seconds for r in runs]
        print(
            f"{name}: {rates} tasks an hour in {walls} s, {sum(r.contacts for r in runs)} contacts"
        )
    ratio = sum(r.tasks_an_hour for r in quick) / sum(r.tasks_an_hour for r in full)
    speed = sum(r.wall_seconds for r in full) / sum(r.wall_seconds for r in quick)
    print(f"Quick gives {ratio:.3f} times the tasks an hour, and is {speed:.1f} times as fast")
    return abs(ratio - 1) <= _APART and not any(run.contacts for run in results)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("data", type=Path)
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--first", type=int, default=100, help="the first seed")
    parser.add_argument(
        "--deliveries", type=int, default=0, help="compare quick and full on so many"
    )
    parser.add_argument("--seconds", type=float, help="end each run after so long")
    args = parser.parse_args()
    case, seeds = (
        args.data.resolve().parent / "cases" / "picking",
        range(args.first, args.first + args.seeds),
    )
    with tempfile.TemporaryDirectory() as folder:
        site = Path(folder, "site.yaml")
        fit = "site", case / "site.yaml", "--out", site, "--hardware", case / "cart.yaml"
        subprocess.run(
            [sys.executable, "-m", "warehouse", *fit], check=True, stdout=subprocess.DEVNULL
        )
        if args.deliveries:
            return int(not _deliveries(case, site, seeds, args.deliveries, args.seconds))
        return int(not _orders(case, site, seeds, args.seconds))


if __name__ == "__main__":
    sys.exit(main())
