"""MovingAI scenarios: a start and a goal for each robot."""

from dataclasses import dataclass
from pathlib import Path, PureWindowsPath

from warehouse import limits
from warehouse.errors import InputError
from warehouse.inputs.record import InputRecord
from warehouse.inputs.text import read_text
from warehouse.site.grid.floor import Cell, Floor

_NUMBERS = ("width", "height", "col", "row", "goal col", "goal row")


@dataclass(frozen=True)
class Scenario:
    """Holds a MovingAI scenario, which gives each robot a start and a goal."""

    path: Path
    lines: list[InputRecord]
    """Each has its start as `col` and `row`."""

    def map_file(self) -> Path:
        """The map that the scenario names, beside it."""
        path = self.path.with_name(PureWindowsPath(self.lines[0].text("map")).name or "?")
        if not path.is_file():
            raise InputError(f"{self.path}: its map {path.name} is not beside it; give --map")
        return path

    def goals(self, floor: Floor) -> list[Cell]:
        for line in self.lines:
            width, height = line.whole("width"), line.whole("height")
            if (width, height) != (floor.width, floor.height):
                raise line.error(
                    f"made for a map of {width} x {height}, not {floor.width} x {floor.height}"
                )
        return [(line.whole("goal col"), line.whole("goal row")) for line in self.lines]


def read_scenario(path: Path, count: int | None) -> Scenario:
    """The first `count` lines, or all."""
    lines: list[InputRecord] = []
    for number, line in enumerate(read_text(path).split("\n"), 1):
        fields = line.split()
        if not fields or fields[0].lower() == "version" or fields[0].startswith("#"):
            continue
        if len(lines) == count:
            break
        record = InputRecord(path, number)
        if len(fields) < 9:
            raise record.error(f"a scenario's line has 9 fields, not {len(fields)}")
        record.update(zip(_NUMBERS, fields[-7:]), map=" ".join(fields[1:-7]))
        lines.append(record)
        limits.check_limit(len(lines), limits.ROBOTS, "robots", path)
    if len(lines) < (count or 1):
        raise InputError(f"{path}: has lines for {len(lines)} robots, not {count or 1}")
    return Scenario(path, lines)
