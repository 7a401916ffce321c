"""Whether a lone vehicle gets its base before it needs it.

python -m benchmarks.vehicles.free_run
"""

import argparse
import sys
import tempfile
from contextlib import closing
from pathlib import Path

import numpy as np

from benchmarks.vehicles import judge
from benchmarks.vehicles.rig import Rig, missing
from warehouse.settings.hardware import BaseSettings


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--cells", type=int, default=30)
    cells = parser.parse_args().cells
    row, station = "." * (cells + 1), f"{{col: {cells}, row: 0}}"
    site = f"format: 2\ngrid: |\n  {row}\nstations: {{end: {station}}}\n"
    if reason := missing():
        sys.exit(reason)
    with tempfile.TemporaryDirectory() as folder, closing(Rig(Path(folder), site)) as rig:
        rig.add_vehicle("agv", (0.4, 0.4))
        rig.start_adapter()
        rig.wait(lambda: rig.is_ready("agv"))
        rig.command("task", "add", "end")
        rig.wait(lambda: rig.fleet.done)
        times, x, *_ = rig.track("agv").T
        halts = judge.halts(rig.said, "agv") - 1
    end = 0.4 + cells * BaseSettings.cell_size
    seconds = np.ptp(times[(x > 0.4) & (x < end - 1e-3)])
    share = (end - 0.4) / seconds / BaseSettings.max_speed
    print(f"Over {cells} nodes it ran out of base {halts} times, at {share:.0%} of its top speed")


if __name__ == "__main__":
    main()
