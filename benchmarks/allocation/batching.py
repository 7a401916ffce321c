"""Order batching on Henn and Wäscher's instances, against their proven optima.

    python -m benchmarks.allocation.batching DATA --seconds 10

It runs `warehouse allocate`, and a judge that shares no code with ours measures each plan.
"""

import argparse
import csv
import json
import statistics
import subprocess
import sys
import tempfile
from pathlib import Path

from benchmarks.common.parallel import spread
from benchmarks.judges.order_batching import Instance

_MEAN, _WORST = 0.015, 0.04


def length(file: Path, seconds: float) -> float:
    instance = Instance.read(file)
    with tempfile.TemporaryDirectory() as folder:
        options = [*map(str, instance.write(Path(folder))), "--seconds", str(seconds), "--json"]
        command = [sys.executable, "-m", "warehouse", "allocate", *options]
        plan = subprocess.run(command, check=True, stdout=subprocess.PIPE).stdout
    return instance.length(json.loads(plan)["routes"])


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("data", type=Path, help="the folder with order_batching/")
    parser.add_argument("--seconds", type=float, default=10.0)
    parser.add_argument("--instances", type=int, help="only the first so many")
    args = parser.parse_args()
    folder = args.data / "order_batching"
    rows = list(csv.DictReader((folder / "best_known.csv").read_text().splitlines()))
    rows = rows[: args.instances]
    jobs = [(folder / f"{row['instance']}.txt", args.seconds) for row in rows]
    gaps = []
    print("| Instance | Optimum | Ours | Gap |\n|---|---|---|---|")
    for row, ours in zip(rows, spread("instances", length, jobs)):
        gaps.append(ours / int(row["best_known"]) - 1)
        print(f"| {row['instance']} | {row['best_known']} | {ours:.0f} | {gaps[-1]:+.1%} |")
    above = statistics.mean(max(gap, 0) for gap in gaps)
    print(
        f"Mean {statistics.mean(gaps):+.2%}; {above:.2%} with none below 0; worst {max(gaps):+.1%}"
    )
    return int(above > _MEAN or max(gaps) > _WORST)


if __name__ == "__main__":
    sys.exit(main())
