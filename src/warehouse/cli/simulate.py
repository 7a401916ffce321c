"""`warehouse simulate`: run a problem in the lock-step simulator."""

import argparse
import json
import math
import sys

from warehouse.cli import options
from warehouse.cli.progress import showing_progress
from warehouse.errors import InputError
from warehouse.inputs.shipped import writable
from warehouse.mapf import results
from warehouse.mapf.league.files import load_league
from warehouse.mapf.runs import batch_run, league_run
from warehouse.mapf.world import Lockstep

_LEAGUE_STEPS = 1000
_FAILURES_SHOWN = 20
_TIMELESS = (
    "simulate counts steps, so it does not honour dwell, release, due, confirm or action; "
    "`warehouse rehearse` does"
)


def configure(parser: argparse.ArgumentParser) -> None:
    options.add_problem(parser)
    options.add_settings(parser)
    add = parser.add_argument
    add("--league", metavar="FILE", help="a League of Robot Runners problem, of 2023 or 2024")
    add(
        "--motion",
        choices=("grid", "turns"),
        help="whether a quarter turn takes a step (default: grid, or turns with --league)",
    )
    add(
        "--steps",
        type=int,
        metavar="T",
        help=f"stop after T steps (default: at the end, or {_LEAGUE_STEPS} with --league)",
    )
    add(
        "--step-seconds",
        type=float,
        default=math.inf,
        metavar="S",
        help="a deadline for every step, which the search uses up on all cores (default: none)",
    )
    add("--trace", metavar="FILE", help="write every action and task as JSON")
    add("--html", metavar="FILE", help="write a replay that a browser plays")
    add("--json", action="store_true", help="print one JSON object")


def run(args: argparse.Namespace) -> int:
    if args.steps is not None and args.steps < 0:
        raise InputError(f"--steps must be 0 or more, not {args.steps}")
    if not args.step_seconds > 0:
        raise InputError(f"--step-seconds must be above 0, not {args.step_seconds:g}")
    trace, html = writable("--trace", args.trace), writable("--html", args.html)
    world = _set_up(args)
    steps = _LEAGUE_STEPS if args.league and args.steps is None else args.steps
    _run_with_progress(world, steps)
    summary = results.summary(world)
    if world.longest_step > args.step_seconds:
        options.note(f"a step missed its deadline: the longest took {world.longest_step:.3f} s")
    try:
        if trace:
            trace.write_text(json.dumps(results.trace(world)), encoding="utf-8")
        if html:
            from warehouse.pictures.replay import write_replay

            write_replay(results.trace(world), html)
    except OSError as error:
        name = error.filename or trace or html
        raise InputError(f"{name}: cannot be written: {error.strerror}") from None
    print(json.dumps(summary) if args.json else _text(summary))
    for name, reason in list(summary["failures"].items())[:_FAILURES_SHOWN]:
        print(f"warehouse: task {name} failed: {reason}", file=sys.stderr)
    return 0 if world.cut_short or summary["tasks_done"] == len(world.dispatcher.jobs) else 1


def _set_up(args: argparse.Namespace) -> Lockstep:
    settings = options.settings_from(args)
    if not args.league:
        problem = options.problem_from(args, settings)
        if problem.site.building.devices:
            options.note("doors count as open here, and lifts are not ridden; `rehearse` has both")
        if any(t.release or t.due or any(s.takes_time for s in t.stops) for t in problem.tasks):
            options.note(_TIMELESS)
        if problem.site.groups or any(task.after or task.any_order for task in problem.tasks):
            options.note("`simulate` ignores after, any_order and groups; `rehearse` does not")
        zones = problem.site.zones
        if zones.one_way or zones.speeds is not None or zones.costs is not None:
            ignored = "one-way zones and speed limits, and a mask's grey"
            options.note(f"`simulate` ignores {ignored}; `rehearse` does not")
        return batch_run(problem, settings, args.motion or "grid", args.step_seconds)
    for option in ("map", "robots", "tasks", "scen"):
        if getattr(args, option) is not None:
            raise InputError(f"--{option} cannot be used with --league, which gives the problem")
    if args.seed < 0:
        raise InputError(f"--seed must be 0 or more, not {args.seed}")
    league = load_league(args.league, settings.base)
    return league_run(league, settings, args.motion or "turns", args.seed, args.step_seconds)


def _run_with_progress(world: Lockstep, steps: int | None) -> None:
    endless = world.dispatcher.endless
    total = max(steps or 0 if endless else len(world.dispatcher.jobs), 1)
    with showing_progress("simulating") as show:
        world.run(steps, lambda: show((world.steps if endless else world.done) / total))


def _text(summary: results.Summary) -> str:
    text = (
        "{robots} robots, {steps} steps, {ms_per_step:.2f} ms a step\n"
        "tasks: {tasks_done} done, {tasks_failed} failed, {tasks_left} left"
    )
    if summary["tasks_done"]:
        text += "\nJ1 {J1:.4g}, J2 {J2:.4g}, J3 {J3:.4g}, J4 {J4:.4g}"
    return text.format(**summary)
