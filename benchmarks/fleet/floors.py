"""How much of a floor robots reach after `warehouse site`: halls at any angle, and turned maps.

python -m benchmarks.fleet.floors DATA
"""

import argparse
import contextlib
import io
import math
import random
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
from PIL import Image
from scipy import ndimage

from benchmarks.common.parallel import spread
from benchmarks.judges.motion import judge, walls_of
from warehouse.cli.main import main as warehouse
from warehouse.inputs.config import load_settings
from warehouse.inputs.problem import Problem, RobotStart
from warehouse.inputs.sites.loader import load_site
from warehouse.protocol import Stop, Task
from warehouse.simulation.rehearsal.run import Rehearsal
from warehouse.site.berths import Misplaced, settle
from warehouse.site.site import Site

PIXEL = 0.05
_SPARE, _PLACES, _DRIVEN, _TARGET = 0.07, 200, 6, 0.99


def hall(seed: int, side: float = 0.0) -> np.ndarray:
    """The free pixels of a hall of racks at any angle, with aisles of 1 to 2 m."""
    chance = random.Random(seed)
    width, height = (side or chance.uniform(16, 28) for _ in range(2))
    free = np.ones((round(height / PIXEL), round(width / PIXEL)), bool)

    def spans(length: float, least: float, most: float) -> list[slice]:
        found, at = [], chance.uniform(1, 2)
        while (end := at + chance.uniform(least, most)) < length - 1:
            found.append(slice(math.ceil(at / PIXEL), math.floor(end / PIXEL)))
            at = end + chance.uniform(1, 2)
        return found

    across = spans(width, 4, 9)
    for rows in spans(height, 0.6, 1.6):
        for cols in across:
            free[rows, cols] = False
    return turned(free, chance.uniform(0, 90))


def turned(free: np.ndarray, degrees: float) -> np.ndarray:
    return ndimage.rotate(np.pad(free, 4).astype(np.float32), degrees, order=1) > 0.5


def write_map(free: np.ndarray, resolution: float, folder: Path) -> Path:
    Image.fromarray(free.astype(np.uint8) * 254).save(folder / "map.pgm")
    (folder / "map.yaml").write_text(
        f"image: map.pgm\nresolution: {resolution}\norigin: [0, 0, 0]\n"
    )
    return folder / "map.yaml"


def fitted(file: Path) -> Site:
    with tempfile.TemporaryDirectory() as folder, contextlib.redirect_stdout(io.StringIO()):
        warehouse(["site", str(file), "--out", f"{folder}/site.yaml"])
        return load_site(f"{folder}/site.yaml", load_settings().base)


def _free(source: str, degrees: float) -> tuple[np.ndarray, float]:
    if source.isdigit():
        return hall(int(source), side=degrees), PIXEL
    walls = load_site(source, load_settings().base).walls
    return turned(walls.free, degrees) if degrees else walls.free, walls.cell_size


def reach(source: str, degrees: float) -> tuple[float, bool, float, float, float]:
    """Of random places, the share that is taken. Then a robot drives to those farthest from a cell.

    Return also whether it served them, its worst errors in metres and degrees, and the fit's time.
    """
    settings, chance = load_settings(), random.Random(source)
    base = settings.base
    with tempfile.TemporaryDirectory() as folder:
        file, began = write_map(*_free(source, degrees), Path(folder)), time.perf_counter()
        site = fitted(file)
        seconds = time.perf_counter() - began
    walls, stops = walls_of(site), []
    places = walls.places(walls.floor(base.reach + _SPARE))
    for place in places[chance.sample(range(len(places)), _PLACES)].tolist():
        with contextlib.suppress(Misplaced):
            cell, pose = settle(site, base, (place.real, place.imag, chance.uniform(-3, 3)))
            stops += [Stop(*site.floor.cell(cell), 0.5, pose=pose)] * bool(site.connected[cell])
    stops.sort(key=lambda stop: -math.dist(stop.pose[:2], site.floor.centre(stop.cell)))
    task = Task("t", tuple(stops[:_DRIVEN]))
    run = Rehearsal(
        Problem(site, (RobotStart("r", stops[0].cell),), (task,)), settings, filmed=True
    )
    run.run(1500)
    yaws = (run.frames[round(10 * at.ended)][0, 2] for at in run.tally.stops["t"].values())
    turn = max(
        (abs(math.remainder(y - s.pose[2], math.tau)) for y, s in zip(yaws, stops)), default=0
    )
    served = run.tasks()[0].state == "done"
    return len(stops) / _PLACES, served, judge(run), math.degrees(turn), seconds


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("data", type=Path)
    parser.add_argument("--halls", type=int, default=30)
    parser.add_argument("--first", type=int, default=100, help="the first hall's seed")
    parser.add_argument("--only", default="", help="groups whose names have this text")
    args = parser.parse_args()
    maps = sorted(set(args.data.glob("ros_maps/*/*.yaml")) - set(args.data.glob("*/*/depot_*")))
    groups = {
        "cases": [(str(f), 0) for f in sorted(args.data.parent.glob("cases/floors/*.yaml"))],
        "halls": [(str(seed), 0) for seed in range(args.first, args.first + args.halls)],
        **{file.parent.name: [(str(file), angle) for angle in (7, 20, 45)] for file in maps},
        "100 m by 100 m": [("0", 100)],
    }
    missed = False
    print("| Floors | Least share reached | All driven | Off, cm | Off, degrees | Fit, s |")
    print("|---" * 6 + "|")
    for name in (name for name in groups if args.only in name):
        runs = np.array(spread(name, reach, groups[name]))
        (share, served), (off, turn, seconds) = runs.min(axis=0)[:2], runs.max(axis=0)[2:]
        cells = f"{share:.1%}", bool(served), f"{100 * off:.1f}", f"{turn:.1f}", f"{seconds:.0f}"
        print(f"| {name} |", *(f"{cell} |" for cell in cells), flush=True)
        missed |= share < _TARGET or not served or off > 0.02 or turn > 1.5
    return int(missed)


if __name__ == "__main__":
    sys.exit(main())
