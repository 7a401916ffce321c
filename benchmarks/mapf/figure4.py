"""The five panels of the paper's Figure 4, for the paper's algorithms and for the defaults.

python -m benchmarks.mapf.figure4 [--runs 500]
"""

import argparse
from dataclasses import replace
from itertools import product
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from benchmarks.common.instances import load_floor, random_batch
from benchmarks.common.parallel import spread
from benchmarks.mapf import planning_time
from warehouse.compiled import Array
from warehouse.mapf import results
from warehouse.mapf.runs import batch_run
from warehouse.settings.tree import Settings

_COUNTS = 1, 10, 20, 40, 60, 80, 100
_FLEETS = {10, 20, 40, 100}
_STYLES = {"paper": "-", "default": "--"}
_COSTS = {
    "J2": "(c) J2: cells a task and robot",
    "J3": "(d) J3: the longest tour, in cells a task",
    "J4": "(e) J4: tasks a step",
}
Means = dict[tuple[str, int, int], dict[str, float]]
"""For each kind of system, number of robots and number of tasks."""


def costs(kind: str, robots: int, tasks: int, seed: int) -> dict[str, float | None]:
    usual = Settings()
    settings = Settings(
        planner=replace(usual.planner, kind=kind), allocation=replace(usual.allocation, kind=kind)
    )
    run = batch_run(random_batch(load_floor("paper"), robots, tasks, seed, False), settings)
    run.run()
    if run.done < tasks:
        raise AssertionError(f"{kind}, N = {robots}, K = {tasks}, seed {seed}: tasks are left")
    return results.costs(run)


def _means(counts: list[int], runs: int) -> Means:
    sizes = sorted(
        {*zip(counts, counts), *product(sorted(_FLEETS.intersection(counts)), counts[1:])}
    )
    points = [(kind, *size) for kind in _STYLES for size in sizes]
    found = spread("Figure 4", costs, [(*point, seed) for point in points for seed in range(runs)])
    return {
        point: {name: np.mean([run[name] for run in found[at : at + runs]]) for name in found[0]}
        for point, at in zip(points, range(0, len(found), runs))
    }


def _times(counts: list[int], runs: int) -> Array:
    """[robots, method], in milliseconds, on one core with nothing else running."""
    floor = load_floor("paper")
    planning_time.seconds(floor, 1, 0)
    times = [[planning_time.seconds(floor, n, seed) for seed in range(runs)] for n in counts]
    return 1000 * np.mean(times, axis=1)


def _draw(counts: list[int], times: Array, means: Means, runs: int, file: Path) -> None:
    figure = Figure((13, 7.5), layout="constrained")
    clock, paths, *panels, legend = figure.subplots(2, 3).ravel()
    for method, column in zip(planning_time.METHODS, times.T):
        clock.semilogy(counts, column, marker="o", label=method)
    clock.set(title="(a) Time to plan all paths", xlabel="robots N", ylabel="ms")
    for kind, style in _STYLES.items():
        paths.plot(counts, [means[kind, n, n]["J1"] for n in counts], f"k{style}o", label=kind)
        for (name, title), panel in zip(_COSTS.items(), panels):
            for colour, n in enumerate(sorted(_FLEETS.intersection(counts))):
                values = [means[kind, n, k][name] for k in counts[1:]]
                panel.semilogy(counts[1:], values, f"C{colour}{style}", label=f"{kind}, N = {n}")
            panel.set(title=title, xlabel="tasks K")
    paths.set(title="(b) J1: driven over shortest distance", xlabel="N = K")
    clock.legend()
    paths.legend()
    legend.axis("off")
    title = f"Panels (c) to (e); {runs} runs a point"
    legend.legend(*panels[0].get_legend_handles_labels(), loc="center", ncol=2, title=title)
    figure.savefig(file, dpi=80)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--runs", type=int, default=20, help="runs a point; the paper has 500")
    parser.add_argument("--output", type=Path, default=Path("figure4.png"))
    parser.add_argument("--most", type=int, choices=_COUNTS[1:], default=100, help="robots, tasks")
    args = parser.parse_args()
    if args.runs < 1:
        parser.error("--runs must be 1 or more")
    counts = [count for count in _COUNTS if count <= args.most]
    times, means = _times(counts, args.runs), _means(counts, args.runs)
    _draw(counts, times, means, args.runs, args.output)
    for method, total in list(zip(planning_time.METHODS, times.sum(axis=0)))[1:]:
        print(f"{method}: {total / times[:, 0].sum():.1f} times the time of RERAPF")
    for kind in _STYLES:
        worst = max(means[kind, n, n]["J1"] for n in counts)
        last = means[kind, args.most, args.most]
        figures = ", ".join(f"{name} {value:.3f}" for name, value in last.items())
        print(f"{kind}: J1 at most {worst:.3f}; at N = K = {args.most}, {figures}")


if __name__ == "__main__":
    main()
