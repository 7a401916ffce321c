"""The options that several commands share."""

from __future__ import annotations

import argparse
import sys
from functools import partial
from typing import TYPE_CHECKING

from warehouse.errors import InputError
from warehouse.inputs.config import HARDWARE, Change, apply_changes, file_changes
from warehouse.inputs.shipped import shipped_names
from warehouse.resources import WORLDS
from warehouse.settings.tree import Settings

if TYPE_CHECKING:
    from warehouse.inputs.problem import Problem
    from warehouse.settings.hardware import BaseSettings
    from warehouse.site.site import Site
    from warehouse.web.options import PageOptions

_SHORTHANDS = {
    "--cell-size": ("base.cell_size", "METRES", "side of a cell"),
    "--planner": ("planner.kind", "default|paper", "route costs, or the paper's potentials"),
    "--allocator": ("allocation.kind", "default|paper", "the memetic GA, or the paper's"),
    "--gamma": ("planner.gamma", "G", "excitation factor, above 1"),
    "--alpha": ("planner.alpha", "A", "relaxation factor, in [0, 1)"),
}


def add_problem(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("problem").add_argument
    worlds = ", ".join(shipped_names(WORLDS))
    add("--map", metavar="NAME|FILE", help=f"{worlds}, or a map or site file (default: demo)")
    add("--robots", metavar="N|FILE", help="robots on random cells, or a file (default: 4)")
    add("--tasks", metavar="K|FILE", help="tasks on random cells, or a file (default: 12)")
    add_columns(parser)
    add("--scen", metavar="FILE", help="a MovingAI scenario; --robots N takes its first N lines")
    add("--seed", metavar="S", type=int, default=0, help="of all random choices (default: 0)")


def add_columns(parser: argparse.ArgumentParser) -> None:
    meaning = (
        "read a column of the task file as that field; with no field, leave it out; "
        "due:dmy, due:mdy, due:ymd or due:seconds also says how its times are written"
    )
    parser.add_argument(
        "--column", metavar="HEADING=FIELD", action="append", default=[], help=meaning
    )


def problem_texts(args: argparse.Namespace) -> dict[str, str | None]:
    """The arguments of `load_problem`, as nodes get them."""
    texts = {name: getattr(args, name) for name in ("map", "robots", "tasks", "scen")}
    return texts | {"columns": ";".join(text.replace(";", " ") for text in args.column)}


def add_settings(parser: argparse.ArgumentParser, algorithms: bool = True) -> None:
    """Without `algorithms`, leave out the shorthands for the planner and the allocator."""
    add = parser.add_argument_group("settings").add_argument
    profiles = ", ".join(shipped_names(HARDWARE))
    add("--config", metavar="FILE", help="a file of settings, as `warehouse config` prints them")
    add("--hardware", metavar="NAME|FILE", help=f"{profiles}, or your own profile")
    for option, (key, metavar, meaning) in _SHORTHANDS.items():
        if algorithms or key.startswith("base."):
            add(option, metavar=metavar, help=meaning)
    if algorithms:
        add("--no-prior-map", action="store_true", help="robots know only what they have sensed")
    add("--set", metavar="SECTION.KEY=VALUE", action="append", default=[], help="any one setting")


def _option_changes(args: argparse.Namespace) -> list[Change]:
    changes: list[Change] = []
    for assignment in args.set:
        key, equals, value = assignment.partition("=")
        if not equals:
            raise InputError(f"--set takes SECTION.KEY=VALUE, not {assignment!r}")
        changes.append(("--set", key.strip(), value))
    for option, (key, _, _) in _SHORTHANDS.items():
        if (given := getattr(args, option[2:].replace("-", "_"), None)) is not None:
            changes.append((option, key, given))
    if getattr(args, "no_prior_map", False):
        changes.append(("--no-prior-map", "planner.prior_map", False))
    return changes


def settings_from(args: argparse.Namespace, hardware: str | None = None) -> Settings:
    """`hardware` is one robot's own profile, in place of the option's."""
    changes = [*file_changes(args.config, hardware or args.hardware), *_option_changes(args)]
    if apply_changes(changes).planner.kind == "paper":  # It has factors of its own.
        moved = {"--gamma": "paper.gamma", "--alpha": "paper.alpha"}
        changes = [(where, moved.get(where, key), value) for where, key, value in changes]
    return apply_changes(changes)


def problem_from(args: argparse.Namespace, settings: Settings) -> Problem:
    from warehouse.inputs.problem import load_problem  # A robot's computer has no map readers.

    profile = partial(settings_from, args)
    problem = load_problem(settings.base, seed=args.seed, profile=profile, **problem_texts(args))
    print_notes(problem.site, settings.base, *problem.notes)
    return problem


def note(text: str) -> None:
    print(f"note: {text}", file=sys.stderr)


def print_notes(site: Site, base: BaseSettings, *more: str) -> None:
    from warehouse.site.fitting.grid_fit import notes_on

    for text in (*notes_on(site, base), *more):
        note(text)


def port(text: str) -> int:
    if not text.isdecimal() or int(text) >= 2**16:
        raise argparse.ArgumentTypeError(f"must be from 0 to 65535, not {text}")
    return int(text)


def add_deployment(parser: argparse.ArgumentParser, kept: str) -> None:
    """What `server` and `robot` both take."""
    add_settings(parser)
    add = parser.add_argument
    add("--state", metavar="DIR", help=f"the folder for {kept} (default: under ~/.ros/warehouse)")
    add("--sim-time", action="store_true", help="follow /clock")


def add_page(parser: argparse.ArgumentParser, usual_port: int) -> None:
    add = parser.add_argument_group("web page").add_argument
    add("--no-web", action="store_true", help="serve no web page")
    add("--web-host", default="127.0.0.1", metavar="HOST", help="any but loopback needs a token")
    default = f"default: {usual_port or 'any free one'}"
    add("--web-port", type=port, default=usual_port, metavar="PORT", help=default)
    add("--web-token", default="", metavar="TOKEN", help="8 characters or more; `ps` shows it")
    add("--web-token-file", default="", metavar="FILE", help="one token, or name,role,token rows")
    add("--web-cert", default="", metavar="FILE", help="serve TLS with this PEM certificate")
    add("--web-key", default="", metavar="FILE", help="its key, unless that is in the same file")
    add("--web-public-url", default="", metavar="URL", help="its address behind a reverse proxy")


def page_from(args: argparse.Namespace, announce: bool) -> PageOptions | None:
    from warehouse.web.options import PageOptions

    names = "host", "port", "token", "token_file", "cert", "key", "public_url"
    given = {name: getattr(args, f"web_{name}") for name in names}
    return None if args.no_web else PageOptions(**given, announce=announce)
