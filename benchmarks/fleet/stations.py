"""On generated halls, more robots must never make the work take longer.

python -m benchmarks.fleet.stations --halls 30
"""

import argparse
import statistics
import sys
from itertools import pairwise

from benchmarks.common.halls import generate
from benchmarks.common.parallel import spread
from benchmarks.judges.motion import judge
from warehouse.inputs.config import load_settings
from warehouse.simulation.rehearsal.figures import Figures, figures
from warehouse.simulation.rehearsal.run import Rehearsal

_WORSE, _GAP = 1.04, 4.2


def rehearse(seed: int, robots: int) -> Figures:
    settings = load_settings()
    run = Rehearsal(generate(seed, settings.base.cell_size).problem(robots), settings, filmed=True)
    run.run()
    judge(run)
    return figures(run)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--robots", type=int, nargs="+", default=[2, 4, 8, 16, 32])
    parser.add_argument("--halls", type=int, default=30)
    parser.add_argument("--first", type=int, default=100, help="the first hall's seed")
    args = parser.parse_args()
    seeds = range(args.first, args.first + args.halls)
    jobs = [(seed, robots) for seed in seeds for robots in args.robots]
    results = dict(zip((job[:2] for job in jobs), spread("halls", rehearse, jobs)))
    print(
        f"| Hall | Stations | Tasks | {' | '.join(map(str, args.robots))} | Worst doubling | Gaps |"
    )
    print("|---" * (len(args.robots) + 5) + "|")
    ratios, gaps = [], []
    for seed in seeds:
        hall, runs = generate(seed, 1.0), [results[seed, robots] for robots in args.robots]
        ratios.append(max(b.sim_seconds / a.sim_seconds for a, b in pairwise(runs)))
        own = [
            s.median_gap
            for s in runs[-1].stations
            if hall.kinds.get(s.name) == "open" and s.median_gap
        ]
        gaps += own
        times = " | ".join(f"{run.sim_seconds:.0f}" for run in runs)
        cells = (
            seed,
            ", ".join(hall.kinds.values()),
            len(hall.tasks),
            times,
            f"{ratios[-1]:.3f}",
            own,
        )
        print(f"| {' | '.join(map(str, cells))} |")
    undone = sum(run.tasks_failed + run.tasks_left for run in results.values())
    contacts = sum(run.contacts for run in results.values())
    print(f"{undone} tasks not done, {contacts} contacts; the worst doubling is {max(ratios):.3f}")
    if gaps:
        usual = statistics.median(gaps)
        print(f"Median gaps at {len(gaps)} open stations: {usual:.1f} s, at most {max(gaps)} s")
    return int(bool(undone or contacts) or max(ratios) > _WORSE or max(gaps, default=0) > _GAP)


if __name__ == "__main__":
    sys.exit(main())
