"""Has a lock-step run judged by `check_trace`, which shares no code with the simulator."""

import math

from benchmarks.judges import check_trace
from warehouse.mapf import results
from warehouse.mapf.results import Summary
from warehouse.mapf.world import Lockstep


def checked(run: Lockstep) -> Summary:
    """Return the run's summary. Raise if the judge finds a broken rule, or other figures."""
    summary, verdict = results.summary(run), check_trace.judge(results.trace(run))
    for name in verdict.keys() & summary.keys():
        if not math.isclose(verdict[name], summary[name]):
            raise AssertionError(f"{name} is {summary[name]}, but the judge has {verdict[name]}")
    return summary
