"""League of Robot Runners problems, of 2023 and 2024."""

import re
from dataclasses import dataclass
from pathlib import Path

from warehouse import limits
from warehouse.errors import InputError
from warehouse.inputs.document import read_mapping
from warehouse.inputs.shipped import user_path
from warehouse.inputs.sites.loader import load_site
from warehouse.inputs.text import read_text
from warehouse.settings.hardware import BaseSettings
from warehouse.site.grid.floor import Floor

_ENTRY = re.compile(r"[0-9]{1,10}(\s*,\s*[0-9]{1,10})*\s*,?")


@dataclass(frozen=True)
class LeagueProblem:
    """Holds one problem of the League of Robot Runners. Cells are indices, as in its files."""

    floor: Floor
    starts: list[int]
    tasks: list[tuple[int, ...]]
    pool: int | None
    """How many unfinished tasks there always are (2024), or None for round robin (2023)."""


def load_league(name: str, base: BaseSettings) -> LeagueProblem:
    path = user_path(name)
    problem = read_mapping(path)

    def beside(key: str) -> Path:
        if not problem.has(key.lower()):
            raise InputError(f"{path}: not a League problem: {key} is missing")
        return user_path(problem.text(key.lower()), path.absolute().parent)

    floor = load_site(str(beside("mapFile")), base).floor
    team, reveal = problem.whole("teamsize"), problem.number("numtasksreveal", 1.0)
    if team < 1 or reveal * team < 1:
        raise problem.error("teamSize, and numTasksReveal times teamSize, must be 1 or more")
    limits.check_limit(team, limits.ROBOTS, "robots", path)
    limits.check_limit(reveal * team, limits.TASKS, "revealed tasks", path)
    pool: int | None = int(reveal * team + 1e-9)
    if problem.has("taskassignmentstrategy"):
        problem.choice("taskassignmentstrategy", ("roundrobin",))
        pool = None
    starts = _starts(beside("agentFile"), floor, team)
    return LeagueProblem(
        floor=floor,
        starts=starts,
        tasks=list(_entries(beside("taskFile"), floor).values()),
        pool=pool,
    )


def _starts(path: Path, floor: Floor, team: int) -> list[int]:
    entries = _entries(path, floor)
    if len(entries) < team:
        raise InputError(f"{path}: lists {len(entries)} robots, but teamSize is {team}")
    lines: dict[int, int] = {}
    for line, (cell, *more) in list(entries.items())[:team]:
        if more or not floor.passable[cell]:
            raise InputError(f"{path}, line {line}: a robot must start on one free cell")
        if lines.setdefault(cell, line) != line:
            raise InputError(f"{path}, line {line}: the robot on line {lines[cell]} starts there")
    return list(lines)


def _entries(path: Path, floor: Floor) -> dict[int, tuple[int, ...]]:
    """The lists of cells that follow the count, by line number."""
    entries: dict[int, tuple[int, ...]] = {}
    for number, line in enumerate(map(str.strip, read_text(path).split("\n")), 1):
        if line and not line.startswith("#"):
            if not _ENTRY.fullmatch(line):
                raise InputError(f"{path}, line {number}: expected numbers, not {line[:40]!r}")
            limits.check_limit(len(entries), limits.TASKS, "entries", path)
            entries[number] = tuple(map(int, line.rstrip(",").split(",")))
    count = entries.pop(min(entries))[0] if entries else 0
    if not entries or count != len(entries):
        raise InputError(f"{path}: its count says {count}, and it lists {len(entries)} entries")
    for number, cells in entries.items():
        if max(cells) >= floor.size:
            raise InputError(f"{path}, line {number}: cell {max(cells)} is outside the map")
    return entries
