"""Runs each peer and ours, and prints the table of targets."""

import argparse
import sys
from pathlib import Path

from benchmarks.allocation import learning, quality
from benchmarks.common.table import markdown
from benchmarks.mapf import completion, throughput
from benchmarks.ros import speed
from benchmarks.web import page

PARTS = {
    "completion": completion.run,
    "throughput": throughput.run,
    "largest": throughput.run_largest,
    "allocation": quality.run,
    "learning": learning.run,
    "ros": speed.run,
    "page": page.run,
}


def main() -> int:
    parser = argparse.ArgumentParser("python -m benchmarks", description=__doc__)
    parser.add_argument("data", type=Path, help="the folder with movingai/ and league/")
    parser.add_argument("--only", nargs="+", choices=PARTS, default=PARTS)
    parser.add_argument(
        "--quick", action="store_true", help="the smallest form, which may miss a mark"
    )
    args = parser.parse_args()
    data = args.data.resolve()
    for needed in (data / "movingai", data / "league"):
        if not needed.exists():
            parser.error(f"{needed} is missing: see docs/benchmarks.md")
    rows = [row for part in args.only for row in PARTS[part](data, args.quick)]
    print(markdown(rows))
    return int(not all(row.met for row in rows))


if __name__ == "__main__":
    sys.exit(main())
