"""From a bare SLAM map to delivered orders, in a real browser."""

import json

import numpy as np
import pytest
from PIL import Image

from tests.serving import ask, serving, until
from tests.web.hands import Hands
from warehouse.inputs.sites.loader import load_site
from warehouse.settings.hardware import BaseSettings

SCREENS = {
    "desktop": {"viewport": {"width": 1280, "height": 800}},
    "phone": {"viewport": {"width": 375, "height": 700}, "has_touch": True, "is_mobile": True},
}
DOCK = "<b>Dock & 1"
ORDERS = f"Order No;From;To;Weight (lb);Confirm;Customer\nSO-1;goods IN;{DOCK};22;yes;Acme\n"


def write_map(folder):
    """A hall of 11 m by 7 m, with a rack, and a sealed room at the top right."""
    pixels = np.full((160, 240), 205, np.uint8)
    pixels[8:152, 8:232] = 0
    pixels[10:150, 10:230] = 254
    pixels[70:85, 60:150] = pixels[10:50, 188:190] = pixels[48:50, 188:230] = 0
    Image.fromarray(pixels).save(folder / "hall.pgm")
    facts = {
        "resolution": 0.05,
        "origin": [-2, -1, 0],
        "occupied_thresh": 0.65,
        "free_thresh": 0.196,
    }
    (folder / "hall.yaml").write_text(json.dumps({"image": "hall.pgm", "negate": 0, **facts}))


def edit(page, hands):
    hands.sees("#reach", "robots reach 100%")
    for name, at in {"Goods in": (0, 5), DOCK: (8.5, 6)}.items():
        hands.press("Station")
        hands.point(*at)
        field = page.get_by_label("Name").last
        field.fill(name)
        field.blur()
    hands.sees("#places small", "no way leads there")
    hands.sees("#verdict", "no way leads there")
    assert page.get_by_role("button", name="Save").is_disabled()
    hands.press("Move", "#places > :last-child")
    hands.point(8, 1.5)
    hands.press("Charger")
    hands.point(-0.8, 0.2)
    page.get_by_role("group", name="Charger 1").get_by_label("Facing").select_option("Faces ↓")
    hands.press("Zone")
    hands.point(2, 0)
    hands.point(4, 2)
    page.get_by_label("Rule").select_option("Speed limit")
    hands.press("Parking")
    hands.point(3, 5)
    hands.press("Undo")
    hands.press("Save")
    hands.sees("#verdict", "Saved in")


def operate(page, hands, folder):
    hands.sees("#robots li", "robot_0")
    hands.follow("Add")
    (folder / "orders.csv").write_text(ORDERS)
    page.get_by_label("Order file").set_input_files(folder / "orders.csv")
    hands.sees("#preview li", f"Goods in, confirm → {DOCK}, confirm · load 9.98")
    hands.sees("#file-notes", "not used: Customer")
    hands.press("Add 1 task")
    hands.sees("#alerts li", "SO-1")
    hands.press("Confirm", "#alerts")
    hands.follow("Stations")
    hands.press(DOCK)
    hands.sees("#station-page", "SO-1")
    hands.press("Confirm", "#station-page")
    hands.follow("Robots")
    hands.sees("#done", "1")
    hands.press("Stop")
    hands.sees("#alerts li", "since")
    hands.press("Clear the stop", "#alerts")
    page.locator("#alerts li").wait_for(state="detached")


@pytest.mark.parametrize("screen", [pytest.param("desktop", marks=pytest.mark.slow), "phone"])
def test_a_site_is_drawn_on_a_bare_map_and_then_run(browser, ros_domain, tmp_path, screen):
    write_map(tmp_path)
    page, errors = browser.new_page(**SCREENS[screen]), []
    page.set_default_timeout(240_000)
    page.on("pageerror", lambda error: errors.append(error))
    hands = Hands(page, touch=screen == "phone")
    with serving(tmp_path, "site hall.yaml --out site.yaml --edit") as editor:
        page.goto(editor.address)
        edit(page, hands)
    site = load_site(str(tmp_path / "site.yaml"), BaseSettings())
    assert site.exact[DOCK] == pytest.approx((8, 1.5), abs=0.06) and not site.parking
    assert site.exact[site.chargers[0]] == pytest.approx((-0.8, 0.2, -np.pi / 2), abs=0.06)
    assert site.zones.speed_at(np.array([3.0, 6]), np.ones(2)) == pytest.approx([0.3, np.inf])

    with serving(tmp_path, "up --map site.yaml --robots 1 --tasks 0 --rate 4") as fleet:
        page.goto(fleet.address)
        operate(page, hands, tmp_path)
        edits = until(lambda: ask(fleet.address, "/api/site").json)["edits"]
        before = (tmp_path / "site.yaml").read_text()
        edits["stations"][DOCK] = {"x": 3, "y": 3.1}  # In the rack.
        assert ask(fleet.address, "/api/site/save", edits).status == 400
        assert (tmp_path / "site.yaml").read_text() == before
    assert not errors
