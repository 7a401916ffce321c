"""Has a run judged by `tools/check_trace.py`, which lies beside the data and shares no code."""

import math
import runpy
from pathlib import Path

from warehouse.simulation.lockstep import results
from warehouse.simulation.lockstep.results import Summary
from warehouse.simulation.lockstep.world import Lockstep


def checked(run: Lockstep, data: Path) -> Summary:
    """The run's summary. Raises if the judge finds a broken rule, or comes to other figures."""
    judge = runpy.run_path(str(data.parent / "tools" / "check_trace.py"))["judge"]
    summary, verdict = results.summary(run), judge(results.trace(run))
    for name in verdict.keys() & summary.keys():
        if not math.isclose(verdict[name], summary[name]):
            raise AssertionError(f"{name} is {summary[name]}, but the judge has {verdict[name]}")
    return summary
