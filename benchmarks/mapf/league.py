"""The League of Robot Runners' problems under its rule that every step has a deadline.

python -m benchmarks.mapf.league DATA [--only RANDOM-03] [--seconds 1]
"""

import argparse
import sys
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from statistics import mean

from benchmarks.mapf.throughput import LEAGUE, SEED, stream
from warehouse.settings.tree import Settings

TARGETS = {
    ("RANDOM-01", 0.25): 690,
    ("RANDOM-02", 0.25): 1285,
    ("RANDOM-03", 0.25): 2450,
    ("RANDOM-03", 1.0): 2460,
    ("RANDOM-04", 1.0): 2760,
    ("WAREHOUSE", 1.0): 149_000,
}
"""The pass marks in tasks, for a problem and its seconds a step."""
_GIB = 4


def _meets_target(data: Path, name: str, seconds: float, steps: int | None) -> bool:
    """The runs follow each other, since each takes all cores. Each has a process of its own."""
    runs = []
    for seed in range(SEED, SEED + (1 if name == "WAREHOUSE" else 3)):
        with ProcessPoolExecutor(1) as process:
            job = process.submit(
                stream, data, name, steps or LEAGUE[name][0], Settings(), seed, seconds
            )
            runs.append(job.result())
    done, target = [run["tasks_done"] for run in runs], TARGETS[name, seconds]
    longest, gib = (max(run[key] for run in runs) for key in ("longest_step_ms", "gib"))
    print(
        f"{name} at {seconds:g} s: {mean(done):,.1f} tasks {done}, against {target:,}; "
        f"the longest step took {longest:.0f} ms; {gib:.1f} GiB",
        flush=True,
    )
    return mean(done) >= target and longest <= 1000 * seconds and gib <= _GIB


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("data", type=Path)
    parser.add_argument("--only", nargs="+", choices=list(LEAGUE), default=list(LEAGUE))
    parser.add_argument("--seconds", type=float, choices=(0.25, 1.0), help="only this deadline")
    parser.add_argument("--steps", type=int, help="fewer than the League's, for a trial")
    args = parser.parse_args()
    cases = [case for case in TARGETS if case[0] in args.only and args.seconds in (None, case[1])]
    missed = [case for case in cases if not _meets_target(args.data, *case, args.steps)]
    return int(bool(missed))


if __name__ == "__main__":
    sys.exit(main())
