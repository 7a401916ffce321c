"""`warehouse up` over many seeds, planners, hardware profiles and SLAM maps.

Usage: python -m benchmarks.fleet_seeds [DATA]   (DATA has `ros_maps/`; without it, no SLAM maps)
"""

import sys
from pathlib import Path

from benchmarks.fleet_ros import report_of, start_up
from benchmarks.table import Row, markdown


def finishes(what: str, robots: int, tasks: int, seeds: int, *options: object) -> Row:
    problem = "--robots", robots, "--tasks", tasks, "--rate", "max"
    reports = [report_of(start_up(*problem, "--seed", seed, *options)) for seed in range(seeds)]
    done, contacts = (sum(r[key] for r in reports) for key in ("tasks_done", "contacts"))
    times = [report["sim_seconds"] for report in reports]
    row = Row(
        what=f"{what}: {robots} robots, {tasks} tasks, {seeds} seeds",
        peer="",
        ours=f"{done} done, {contacts} contacts, {min(times):.0f} to {max(times):.0f} s",
        target="all done, no contact",
        met=done == seeds * tasks and not contacts,
    )
    print(row, file=sys.stderr, flush=True)
    return row


def run(data: Path | None, seeds: int = 10) -> list[Row]:
    rows = [finishes(f"{p} planner", 10, 50, seeds, "--planner", p) for p in ("default", "paper")]
    for hardware in ("turtlebot3", "rough"):
        rows.append(finishes(hardware, 8, 40, seeds, "--hardware", hardware))
        for site in ("nav2_depot/depot.yaml", "aws_small_warehouse/map.yaml") if data else ():
            options = "--hardware", hardware, "--map", Path(data or "", "ros_maps", site)
            rows.append(finishes(f"{hardware} on {Path(site).parent}", 8, 40, 1, *options))
    return rows


if __name__ == "__main__":
    print(markdown(run(Path(sys.argv[1]) if sys.argv[1:] else None)))
