"""Ends a benchmark that runs many seeds."""

from collections.abc import Mapping


def report_faults(faults: Mapping[int, str]) -> int:
    """Print each seed whose text is not empty, and return the exit status."""
    for seed, fault in faults.items():
        if fault:
            print(f"seed {seed}: {fault}")
    return int(any(faults.values()))
