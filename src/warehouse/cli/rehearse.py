"""`warehouse rehearse`: the nodes' own logic on the physical simulator, with no ROS."""

import argparse
import json
import math
import re
import time
from collections.abc import Sequence
from dataclasses import asdict
from functools import partial

from warehouse.cli import options
from warehouse.cli.progress import showing_progress
from warehouse.cli.rehearsal_text import print_figures
from warehouse.errors import InputError
from warehouse.inputs.events import Event, EventKind, read_events
from warehouse.inputs.problem import Problem, load_problem
from warehouse.inputs.shipped import user_path, writable
from warehouse.pictures.replay import write_report
from warehouse.protocol import times
from warehouse.settings.tree import Settings
from warehouse.simulation.fleet import EPOCH
from warehouse.simulation.quick_fleet import imperfections
from warehouse.simulation.rehearsal.sizes import Outcome, Script, perform_all
from warehouse.simulation.rehearsal.sizing import limit_of, recommend


def configure(parser: argparse.ArgumentParser) -> None:
    parser.epilog = "--robots 4,8,16 compares fleets of these sizes."
    options.add_problem(parser)
    options.add_settings(parser)
    add = parser.add_argument
    add("--seconds", type=float, metavar="T", help="stop after T simulated seconds")
    add("--events", metavar="FILE", help="a table of boxes, orders and faults, each with its time")
    add("--start", metavar="TIME", help="ISO 8601 (default: now, or the first release if earlier)")
    add("--quick", action="store_true", help="leave out the senses and the controller, for sizing")
    add("--target", type=float, metavar="N", help="lines, or else tasks, an hour that are needed")
    add("--record", metavar="FILE", help="write the true poses and the served stops as JSON")
    add("--html", metavar="FILE", help="write a report with the curve, the waits and a replay")
    add("--json", action="store_true", help="print one JSON object, or a list for several sizes")


def run(args: argparse.Namespace) -> int:
    if args.seconds is not None and not 0 <= args.seconds < math.inf:
        raise InputError(f"--seconds must be a number, 0 or more, not {args.seconds:g}")
    if args.target is not None and not 0 < args.target < math.inf:
        raise InputError(f"--target must be a number above 0, not {args.target:g}")
    record, html = writable("--record", args.record), writable("--html", args.html)
    scripts = _scripts(args)
    with showing_progress("rehearsing") as on_progress:
        outcomes = perform_all(scripts, on_progress)
    results = [outcome.figures for outcome in outcomes]
    advice = recommend(results, args.target)
    shown = [
        {**asdict(each), "limit": limit_of(each), "recommended": each.robots == advice.robots}
        for each in results
    ]
    if args.json:
        print(json.dumps(shown if len(shown) > 1 else shown[0]))
    else:
        print_figures(results, advice.text)
    try:
        if record:
            record.write_text(json.dumps(outcomes[0].record, separators=(",", ":")), "utf-8")
        if html:
            runs = [
                {**own, "advice": advice.text, "film": outcome.film}
                for own, outcome in zip(shown, outcomes)
            ]
            write_report(scripts[0].problem.site, runs, html)
    except OSError as error:
        raise InputError(
            f"{error.filename or record or html}: cannot be written: {error.strerror}"
        ) from None
    return int(any(map(_went_wrong, outcomes)))


def _went_wrong(outcome: Outcome) -> bool:
    found = outcome.figures
    return bool(found.contacts) or (
        not outcome.cut_short and bool(found.tasks_failed or found.tasks_left)
    )


def _scripts(args: argparse.Namespace) -> list[Script]:
    settings, sizes = options.settings_from(args), [args.robots]
    if re.fullmatch(r"[\d ]+(,[\d ]+)+", args.robots or ""):
        sizes = list(dict.fromkeys(size.strip() for size in args.robots.split(",")))
    if args.record and len(sizes) > 1:
        raise InputError("--record takes one fleet, not several sizes")
    problems = [
        load_problem(
            settings.base,
            seed=args.seed,
            profile=partial(options.settings_from, args),
            **options.problem_texts(args) | {"robots": size},
        )
        for size in sizes
    ]
    problems.sort(key=lambda problem: len(problem.robots))
    if not problems[0].site.types and (misfit := settings.base.misfit()):
        raise InputError(misfit)
    options.print_notes(problems[0].site, settings.base, *problems[0].notes)
    events = read_events(user_path(args.events), problems[0]) if args.events else []
    if not (problems[0].tasks or events) and args.seconds is None:
        raise InputError("with no task, --seconds must say how long to run")
    quick = args.quick and _may_be_quick(problems[0], settings, events)
    epoch = _start(args.start, problems[0])
    return [
        Script(
            problem=problem,
            settings=settings,
            events=events,
            epoch=epoch,
            seconds=args.seconds,
            recorded=bool(args.record),
            filmed=bool(args.html),
            quick=quick,
        )
        for problem in problems
    ]


def _may_be_quick(problem: Problem, settings: Settings, events: Sequence[Event]) -> bool:
    """Return False if robots need their senses to find their way. Say what else is left out."""
    profiles = problem.profiles(settings).values()
    needs = {
        "a box": any(event.kind is EventKind.BOX for event in events),
        "simulator.walkers": settings.simulator.walkers,
        "a map that is not known": any(not own.planner.prior_map for own in profiles),
    }
    if cause := next((cause for cause, applies in needs.items() if applies), ""):
        options.note(f"robots need their senses for {cause}, so --quick has no effect")
    elif faults := sorted({name for own in profiles for name in imperfections(own)}):
        options.note(f"--quick leaves out {', '.join(faults)}, which may slow real robots")
    return not cause


def _moments(texts: Sequence[str]) -> list[float]:
    return [times.resolve(text, 0) for text in texts if times.is_moment(text)]


def _start(given: str | None, problem: Problem) -> float:
    """The time of day at which the run begins. It matters only if a task names one."""
    if given:
        try:
            [start] = _moments([times.normalise(given)])
        except ValueError:
            raise InputError(f"--start must be a time in ISO 8601, not {given!r}") from None
        return start
    releases = _moments([task.release for task in problem.tasks])
    if not releases and not _moments([task.due for task in problem.tasks]):
        return EPOCH
    start = min([math.floor(time.time()), *releases])
    options.note(f"the rehearsal begins at {times.iso(start)}; --start chooses another time")
    return start
