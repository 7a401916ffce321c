"""A rehearsal's figures for a terminal, with a column for each fleet."""

from collections.abc import Sequence

from rich.console import Console
from rich.table import Table
from rich.text import Text

from warehouse.simulation.rehearsal.figures import Figures
from warehouse.simulation.rehearsal.sizing import limit_of

_NOTES = 10
"""Of each kind, for each fleet. Contacts are all listed."""
_STATIONS = 6
"""The busiest of each fleet. The report and the JSON have more."""


def _column(found: Figures) -> dict[str, str]:
    lead = found.release_to_done
    return {
        "stops an hour": f"{found.stops_an_hour:.0f}",
        **({"lines an hour": f"{found.lines_an_hour:.0f}"} if found.lines_an_hour else {}),
        "tasks an hour": f"{found.tasks_an_hour:.0f}",
        "done, failed, left": f"{found.tasks_done}, {found.tasks_failed}, {found.tasks_left}",
        **({"cancelled": str(found.tasks_cancelled)} if found.tasks_cancelled else {}),
        "late": str(found.tasks_late),
        "simulated": f"{found.sim_seconds:.0f} s",
        "release to done, median": f"{lead.median:.0f} s" if lead else "-",
        "release to done, longest": f"{lead.longest:.0f} s" if lead else "-",
        **{f"robots {use}": f"{share:.0%}" for use, share in found.robot_time.items()},
        "lowest battery": f"{found.lowest_battery:.0%}",
        "contacts": str(found.contacts),
        **{
            f"lift {each.name} rides, busy": f"{each.rides}, {each.busy:.0%}"
            for each in found.lifts
        },
        **{f"station {each.name} busy": f"{each.busy:.0%}" for each in found.stations[:_STATIONS]},
    }


def print_figures(results: Sequence[Figures], advice: str) -> None:
    columns, table = list(map(_column, results)), Table("robots", box=None, pad_edge=False)
    for found in results:
        table.add_column(str(found.robots), justify="right")
    for title in dict.fromkeys(title for column in columns for title in column):
        table.add_row(Text(title), *(column.get(title, "-") for column in columns))
    Console().print(table)
    for found in results:
        print(f"With {found.robots}, the limit is {limit_of(found)}.")
    print(advice)
    for found in results:
        failures = [f"task {task} failed: {why}" for task, why in found.failures.items()]
        left = [f"task {task} is left: {why or 'under way'}" for task, why in found.waiting.items()]
        contacts = [
            f"at {c.time:.1f} s: {c.robot} touched {c.other}, at x {c.x:.2f}, y {c.y:.2f}"
            + f" on {c.level}" * bool(c.level)
            for c in found.contact_list
        ]
        for notes in contacts, failures, left, found.warnings:
            most = len(notes) if notes is contacts else _NOTES
            more = [f"and {len(notes) - most} more"] * (len(notes) > most)
            for note in notes[:most] + more:
                print(f"{found.robots} robots: {note}" if len(results) > 1 else note)
