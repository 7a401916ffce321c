"""Dates and times of order files, in the spellings that exports have."""

import csv
from datetime import datetime, timedelta
from zoneinfo import ZoneInfo

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from warehouse.errors import InputError
from warehouse.inputs.sites.loader import load_site
from warehouse.inputs.tasks import check_tasks
from warehouse.protocol import times
from warehouse.settings.hardware import BaseSettings

SITE = load_site("demo", BaseSettings())
BERLIN = ZoneInfo("Europe/Berlin")
MOMENT = "2031-12-28T13:30:00Z"


@pytest.fixture(scope="module")
def check(tmp_path_factory):
    path = tmp_path_factory.mktemp("dates") / "orders.csv"

    def check(*cells, heading="Due Date", form=""):
        with path.open("w") as file:
            rows = [[f"t{n}", "inbound", *cell.split("|")] for n, cell in enumerate(cells)]
            csv.writer(file).writerows([["id", "station", *heading.split("|")], *rows])
        return check_tasks(path, SITE, [f"{heading}=due:{form}"] if form else [], BERLIN)

    return check


def dues(file):
    assert file.faults == []
    return [task.due for task in file.tasks]


@pytest.mark.parametrize(
    "text",
    """2031-12-28T14:30|2031/12/28 14:30:00|2031.12.28 14:30|2031-12-28 14:30:00.0000000
    28/12/2031 14:30|12/28/2031 2:30 PM|12/28/31 2:30pm|12-28-2031 02:30:00 p.m.|28.12.31 14:30
    28.12.2031, 14:30 Uhr|28. 12. 2031 14.30|28.12.2031 14.30.00|28/12/2031 14h30|28/12/2031 1430
    28 Dec 2031 14:30|28-DEC-31 02.30.00 PM|28DEC2031:14:30:00|Dec. 28, 2031, 2:30 PM
    Sunday, December 28th, 2031 at 2:30 PM|Sun, 28 Dec 2031 13:30:00 GMT|14:30 28/12/2031
    So., 28. Dezember 2031 um 14:30|28 déc. 2031 14:30|28 de diciembre de 2031 14:30
    Sun Dec 28 14:30:00 CET 2031|Sun Dec 28 2031 15:30:00 GMT+0200 (Eastern European Time)
    Sun Dec 28 13:30:00 +0000 2031|2031-12-28 15:30 GMT+2|2031-12-28 08:30 UTC-05:00
    2031-12-28T08:30-05|2031-12-28 19:00:00 +0530|12/28/2031 8:30 AM EST|2031-12-28t13:30z
    2031-12-28 08:30 America/New_York|2031-12-28T14:30+01:00[Europe/Paris]|2031-12-28 14:30 (CET)
    20311228T1430|20311228T133000Z|20311228143000|203112281430|20311228 14:30|20311228_143000
    2031-Dec-28 14:30|2031年12月28日 14:30|1956231000|1956231000000""".replace("\n    ", "|").split(
        "|"
    ),
)
def test_every_spelling_gives_the_same_moment(check, text):
    assert dues(check(text)) == [MOMENT]


@pytest.mark.parametrize("text", ["28/12/2031", "20311228", "28122031", "28-Dec-31", "Dec 28 2031"])
def test_a_bare_date_is_due_at_its_end(check, text):
    assert dues(check(text)) == dues(check("28.12.2031 24:00")) == ["2031-12-28T23:00:00Z"]


@pytest.mark.parametrize("text", ["None", "NULL", "n/a", "-", "NaT", "0000-00-00", "00000000"])
def test_a_word_for_nothing_is_empty(check, text):
    assert dues(check(text)) == [""]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("Dec 28", "its day and its year"),
        ("December 2031", "its day and its year"),
        ("Monday", "a date such as"),
        ("tomorrow 14:30", "a date such as"),
        ("12/28", "a date such as"),
        ("30/02/2031", "the calendar has"),
        ("31 Nov 31", "the calendar has"),
        ("Mon 28/12/2031", "falls on its weekday"),
        ("2031-12-28 25:00", "the clock has"),
        ("2031-12-28 14:30 IST", "an offset"),
        ("2031-12-28 14:30 Mars/Olympus", "a known time zone"),
        ("2031-12-28 08:00-10:00", "one time"),
        ("1900-01-01", "from 1971"),
        ("9999-12-31", "or empty"),
        ("311228", "bare number"),
    ],
)
def test_what_names_no_single_moment_is_the_fault_of_its_row(check, text, cause):
    file = check(text, "2031-12-28 14:30")
    assert [task.due for task in file.tasks] == [MOMENT]
    assert [(fault.line, cause in fault.text) for fault in file.faults] == [(2, True)]


def test_the_whole_column_settles_the_order_of_day_and_month(check):
    assert dues(check("01/02/2032 8:00", "12/28/2031"))[0] == "2032-01-02T07:00:00Z"
    assert dues(check("01/02/2032 8:00", "28/12/2031"))[0] == "2032-02-01T07:00:00Z"
    assert dues(check("Fri 01/02/2032 8:00"))[0] == "2032-01-02T07:00:00Z"
    assert dues(check("01.02.2032 8:00", "03/03/2032"))[0] == "2032-02-01T07:00:00Z"


@pytest.mark.parametrize(
    "cells",
    [("01/02/2032", "2031-12-28"), ("01/02/2032", "28.12.2031"), ("12/28/2031", "28/12/2031")],
)
def test_a_column_that_could_be_either_is_refused_with_the_option(check, cells):
    with pytest.raises(InputError, match="'Due Date=due:dmy' or --column 'Due Date=due:mdy'"):
        check(*cells)


def test_the_option_settles_the_order(check):
    assert dues(check("01/02/32 8:00", form="mdy")) == ["2032-01-02T07:00:00Z"]
    assert dues(check("31-12-28 14:30", form="ymd")) == [MOMENT]
    assert "order dmy" in check("12/28/2031", form="dmy").faults[0].text
    with pytest.raises(InputError, match="one of dmy, mdy, ymd, seconds"):
        check("1", form="dym")


def test_a_short_year_that_may_come_first_is_not_guessed(check):
    soon = datetime.now() + timedelta(days=200)
    with pytest.raises(InputError, match="due:ymd"):
        check(f"{soon:%y}/01/15")


def test_a_bare_number_is_seconds_only_where_nothing_speaks_against_it(check):
    assert dues(check("1430", heading="due")) == dues(check("1430", heading="Deadline (s)"))
    assert dues(check("1430", heading="Deadline", form="seconds")) == ["1430"]
    assert dues(check("3600", "10 min", heading="Deadline")) == ["3600", "600"]
    assert len(check("47921", "2031-12-28", heading="due").faults) == 1


def test_a_column_of_a_spreadsheets_numbers_for_dates_is_never_seconds_unsaid(check):
    assert len(check("48210", "48215", heading="Due").faults) == 2
    own = check("48210", "48215", heading="due")
    assert dues(own) == ["48210", "48215"] and "spreadsheet's dates" in " ".join(own.notes)


@pytest.mark.parametrize(("text", "clock"), [("8:01", (8, 1)), ("2 PM", (14, 0))])
def test_a_time_of_day_is_todays(check, text, clock):
    before, file = datetime.now(BERLIN).date(), check(text)
    due = datetime.fromtimestamp(times.resolve(*dues(file), 0), BERLIN)
    assert (due.hour, due.minute) == clock and before <= due.date() <= datetime.now(BERLIN).date()


def test_a_date_and_its_time_may_be_two_columns(check):
    file = check("28/12/2031|14:30", heading="Due Date|Due Time")
    assert (dues(file), file.notes) == ([MOMENT], [])


def test_the_zone_is_named_only_if_it_was_needed(check):
    assert (check("2031-12-28 14:30").zone, check(MOMENT).zone) == ("Europe/Berlin", "")


def test_a_time_that_the_clocks_skip_or_repeat_gets_a_note(check):
    file = check("2031-03-30 02:30", "2031-10-26 02:30", "2031-10-26 03:30")
    assert dues(file) == ["2031-03-30T01:30:00Z", "2031-10-26T00:30:00Z", "2031-10-26T02:30:00Z"]
    skipped, twice = file.notes
    assert "line 2" in skipped and "read as 03:30" in skipped and "line 3" in twice


@pytest.mark.parametrize("cells", ["2031-12-28 14:30|2031-12-28 14:00", "600|60"])
def test_a_due_before_its_release_is_refused(check, cells):
    assert [f.text for f in check(cells, heading="release|due").faults] == ["due is before release"]


@settings(derandomize=True, max_examples=150, deadline=None)
@given(
    st.lists(st.datetimes(datetime(2030, 1, 1), datetime(2060, 1, 1)), min_size=1, max_size=4),
    st.sampled_from(
        ["%d/%m/%Y", "%m/%d/%Y", "%m-%d-%y", "%d.%m.%y", "%Y%m%d", "%d-%b-%y", "%a, %B %d, %Y"]
    ),
    st.sampled_from([" %H:%M", " %I:%M %p", " %H.%M", ", %H:%M:00"]),
)
def test_a_column_is_read_rightly_or_refused_and_never_misread(check, moments, day, clock):
    moments = [moment.replace(second=0, microsecond=0, fold=0, tzinfo=BERLIN) for moment in moments]
    try:
        file = check(*(moment.strftime(day + clock) for moment in moments))
    except InputError as error:
        assert "may be" in str(error) and day[1] in "dm"
    else:
        assert dues(file) == [times.normalise(moment) for moment in moments]


@settings(derandomize=True, max_examples=150, deadline=None)
@given(st.text("0123456789 -/.:+TZapmDec", min_size=1, max_size=24))
def test_any_text_gives_a_task_or_a_fault(check, text):
    try:
        file = check(text, heading="due")
    except InputError as error:
        assert "may be" in str(error)
    else:
        assert len(file.tasks) + len(file.faults) == 1
