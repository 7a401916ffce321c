"""An operator's everyday jobs in a real browser. The tests share one fleet, and leave it paused."""

import re

import pytest

from tests.processes import suspended
from tests.serving import OPERATE, TOKENS, serving, until
from tests.web.hands import Hands

pytestmark = pytest.mark.xdist_group("console")
PHONE = {"viewport": {"width": 375, "height": 700}, "has_touch": True, "is_mobile": True}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("console")


@pytest.fixture(scope="module")
def fleet(shared_domain, browser, folder):
    (folder / "robots.csv").write_text("col,row\n2,10\n17,10\n")
    (folder / "tokens.csv").write_text(TOKENS)
    options = "--robots robots.csv --tasks 0 --web-token-file tokens.csv"
    with serving(folder, f"up {options}") as fleet:
        until(
            lambda: sum(bool(r["battery"]) for r in fleet.api("robots").json.get("robots", ())) == 2
        )
        until(lambda: fleet.api("orders", {"order": "pause"}).status == 200)
        yield fleet


def visit(fleet, page, name, touch=False):
    until(lambda: fleet.api("tasks").status == 200)
    page.goto(f"{fleet.address}?token={OPERATE}#{name}")
    hands = Hands(page, touch)
    hands.sees("#link", "live")
    return hands


def upload(page, folder, text):
    (folder / "orders.csv").write_text(text)
    page.get_by_label("Order file").set_input_files(folder / "orders.csv")


def fill_form(page, hands, **fields):
    page.locator("#new details").evaluate("details => details.open = true")
    hands.press("Add stop")
    for name, value in fields.items():
        page.fill(f"#new [name={name}]", value)
    hands.press("Add the task")


def ids(fleet, prefix):
    return [task["id"] for task in fleet.api(f"tasks?search={prefix}").json["tasks"]]


def test_each_wrong_row_has_its_own_fault_and_the_good_ones_can_be_added(fleet, page, folder):
    hands = visit(fleet, page, "add")
    rows = "six-1,inbound,1", "six-2,nowhere,1", "six-3,inbound,much", "six-4,packing,2"
    upload(page, folder, "\n".join(["id,station,load", *rows, "six-5,,1", "six-6,returns,-4"]))
    for line, fault in (3, "nowhere"), (4, "much"), (6, "six-5"), (7, "load"):
        page.locator("#preview li", has_text=f"Line {line}").filter(has_text=fault).wait_for()
    hands.press("Add 2 tasks")
    hands.sees("#file-notes", "4 cannot be added · 2 already added")
    assert ids(fleet, "six-") == ["six-1", "six-4"]


def test_a_corrected_file_gets_a_new_preview(fleet, page, folder):
    hands = visit(fleet, page, "add")
    upload(page, folder, "id,station\nagain,nowhere\n")
    hands.sees("#preview li", "wrong")
    assert not page.input_value("#file")  # Or a browser would tell of no change.
    upload(page, folder, "id,station\nagain,packing\n")
    hands.sees("#add-file", "Add 1 task")
    assert page.locator("#preview li").all_inner_texts() == ["again\npacking"]


def test_a_task_that_would_fail_is_warned_of_and_a_failure_is_an_alert(fleet, page, folder):
    hands = visit(fleet, page, "add")
    rows = "heavy,2,2,400,", "walled,5,3,1,", "nobodys,2,2,1,robot_9", "fine,2,2,1,"
    upload(page, folder, "\n".join(["id,col,row,load,robot", *rows]))
    for name, cause in ("heavy", "capacity"), ("walled", "blocked"), ("nobodys", "robot_9 is not"):
        row = page.locator("#preview li", has_text=name).filter(has_text=cause)
        row.filter(has_text="would fail").wait_for()
    hands.sees("#add-file", "Add 1 task")
    fill_form(page, hands, order="typed", load="400")
    hands.sees("dialog", "This task would fail: its load of 400 is above")
    hands.press("Back", "dialog")
    hands.sees("#not-added", "Not added")
    assert fleet.api("tasks/typed").status == fleet.api("tasks/heavy").status == 404

    fleet.api("tasks", {"id": "walled", "stops": [{"col": 5, "row": 3}]})
    hands.sees("#alerts li", "task walled failed")
    [alert] = until(lambda: fleet.api("alerts?search=walled").json["alerts"])
    assert (alert["task"], alert["ended_at"]) == ("walled", None)
    hands.press("Dismiss")
    page.locator("#alerts li", has_text="walled").wait_for(state="detached")
    until(lambda: fleet.api("alerts?search=walled").json["alerts"][0]["ended_at"])


def test_an_id_that_has_ended_is_not_added(fleet, page):
    fleet.api("tasks", {"id": "C1", "stops": [{"station": "inbound"}]})
    fleet.api("tasks/C1/cancel", {})
    hands = visit(fleet, page, "add")
    fill_form(page, hands, order="C1")
    hands.sees("#not-added", "Not added: there is a task C1 already, which is cancelled")
    assert not page.inner_text("#toast")


def test_the_file_and_the_form_read_a_time_in_the_browsers_zone(fleet, browser, folder):
    with browser.new_context(timezone_id="Asia/Tokyo") as context:
        hands = visit(fleet, page := context.new_page(), "add")
        upload(page, folder, "id,station,due\nzone-file,packing,2036-12-28 14:30\n")
        hands.sees("#file-notes", "Times are read in Asia/Tokyo")
        hands.press("Add 1 task")
        hands.sees("#toast", "Added 1 task")
        fill_form(page, hands, order="zone-form", due="2036-12-28T14:30")
        hands.sees("#toast", "Task zone-form is")
    due = [task["due_at"] for task in fleet.api("tasks?search=zone-").json["tasks"]]
    assert due == ["2036-12-28T05:30:00Z"] * 2


def test_ended_tasks_are_listed_after_a_restart_by_state_and_by_part_of_a_name(fleet, page):
    for name, station in ("kept", "packing"), ("other", "outbound"):
        fleet.api("tasks", {"id": name, "stops": [{"station": station}]})
        fleet.api(f"tasks/{name}/cancel", {})
    fleet.api("tasks", {"id": "later", "stops": [{"station": "packing"}], "release": 9000})
    fleet.kill("scheduler")
    until(lambda: fleet.api("alerts?search=without").json["alerts"])
    hands = visit(fleet, page, "tasks")
    hands.sees("#tasks li", "kept")
    page.get_by_label("State").select_option("Cancelled")
    page.get_by_label("Search").fill("pack")
    hands.sees("#listed", "1 found")
    assert page.locator("#tasks .title").all_inner_texts() == ["kept"]
    page.get_by_label("State").select_option("Open")
    page.get_by_label("Search").fill("its release")  # A reason that is shown, and is not stored.
    hands.sees("#tasks li", "later")


def test_a_phone_counts_its_alerts_shows_one_dialog_and_closes_one_cell(fleet, browser):
    with browser.new_context(**PHONE) as context:
        hands = visit(fleet, page := context.new_page(), "robots", touch=True)
        hands.press("Close an area")
        hands.point(7.6, 6.8)
        hands.point(7.6, 6.8)
        hands.press("Close it")
        assert until(lambda: fleet.api("fleet").json["closed"]) == [[9, 5]]
        fleet.api("orders", {"order": "retire", "robot": "robot_1"})
        hands.press("1 more alert")
        hands.sees("#alerts li:nth-child(3)", "robot_1 is out of service")
        hands.press("Reinstate")
        for name in "one", "two":
            fleet.api("tasks", {"id": f"ask-{name}", "stops": [{"station": "inbound"}]})
        hands.follow("Tasks")
        for name in "one", "two":
            page.locator(f"#tasks li:has(.title:text-is('ask-{name}')) button").press("Enter")
        hands.sees("dialog", "ask-two")
        until(lambda: page.locator("dialog").count() == 1)
    fleet.api("orders", {"order": "open", "area": [9, 5, 9, 5]})
    assert not fleet.api("tasks?state=cancelled&search=ask-").json["tasks"]


@pytest.mark.parametrize("process", ["web", "scheduler"])
def test_a_server_that_hangs_is_named_at_once_and_carries_out_nothing_later(fleet, page, process):
    hands = visit(fleet, page, "tasks")
    hands.sees("#pause", "Resume")
    with suspended(fleet.pid(process)):
        hands.press("Resume", "header")
        hands.sees("#toast", "No answer from the server")
        page.get_by_label("Search").fill("anything")
        hands.sees("#listed", "No answer")
        hands.sees("#toast", re.compile("will not be done later|nothing was sent"))
        if process == "web":
            hands.press("Emergency stop")
            hands.sees("#toast", "The emergency stop is NOT confirmed")
    hands.sees("#listed", "0 found")
    if process == "web":  # A stop holds, however late it comes.
        hands.sees("#link", "live")
        hands.press("Clear the stop")
        until(lambda: not fleet.api("fleet").json["stopped"])
    assert "resume" not in [order["order"] for order in fleet.api("orders").json["orders"]]


def test_a_screen_stays_signed_in_unless_its_own_token_has_changed(fleet, browser, folder):
    (tokens := folder / "tokens.csv").write_text(f"{TOKENS}ben,view,leaving-soon\n")
    with browser.new_context() as stays, browser.new_context() as leaves:
        hands, other = visit(fleet, stays.new_page(), "robots"), leaves.new_page()
        fleet.kill("web")
        hands.sees("#link", "reconnecting")
        hands.sees("#link", "live")
        other.goto(f"{fleet.address}?token=leaving-soon")
        Hands(other).sees("#user", "ben")
        tokens.write_text(TOKENS)
        fleet.kill("web")
        other.get_by_label("needs a token").wait_for()
        hands.sees("#link", "live")


def test_an_upload_is_one_line_of_the_log_and_counts_in_full_at_its_stations(fleet, page, folder):
    hands, stations = visit(fleet, page, "add"), ("shelf_a", "shelf_b", "shelf_c")
    fleet.api("tasks", {"id": "apart", "stops": [{"station": "inbound"}]})
    for number in range(35):
        fleet.api("orders", {"order": ("retire", "reinstate")[number % 2], "robot": "robot_1"})
    hands.press("Emergency stop")
    hands.sees("#alerts li", "emergency stop")
    rows = (f"big-{n},{stations[n % 3]},9000" for n in range(700))
    upload(page, folder, "\n".join(["id,station,release", *rows]))
    hands.press("Add 700 tasks")
    hands.sees("#toast", "Added 700 tasks")

    hands.follow("History")
    hands.sees("#log li", "to big-699")
    hands.sees("#log li", "anna gave all robots an emergency stop")
    assert page.locator("#log li", has_text="big-").count() == 1
    refreshes = []  # The click comes while one is unanswered.
    page.route("**/api/v1/log?*", lambda route: refreshes.append(route), times=1)
    until(lambda: page.wait_for_timeout(50) or refreshes)
    hands.press("Older entries")
    refreshes[0].continue_()
    page.locator("#log li").nth(30).wait_for()  # A page has thirty.

    hands.follow("Stations")
    hands.sees("#stations li:has-text('shelf_b')", "233 tasks coming")
    hands.press("shelf_a")
    hands.sees("#more-coming", "further back in the queue")
    assert fleet.api("stations/shelf_a").json["coming_count"] == 234
    for order in {"order": "clear"}, {"order": "reinstate", "robot": "robot_1"}:
        fleet.api("orders", order)
