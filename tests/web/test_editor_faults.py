"""The site editor keeps what was put, and shows each fault on its cause."""

from contextlib import ExitStack, closing

import pytest
import yaml

from tests.fleets import grid
from tests.web.hands import Hands
from warehouse.inputs.sites.draft import SiteDraft, usual_target
from warehouse.settings.hardware import BaseSettings
from warehouse.web.options import PageOptions

HALL = ["." * 12] * 6
"""9.6 m by 4.8 m."""
STATIONS = "stations: {a: {x: 1.2, y: 1.2}, far: {x: 9.2, y: 4.4}}\n"


class Author(Hands):
    """A user at the editor of one file, as a console serves it."""

    def __init__(self, page, folder, servers):
        super().__init__(page)
        self.file, self._servers = folder / "site.yaml", servers

    def open(self, more=None):
        from warehouse.web.editor import Editor
        from warehouse.web.server import WebServer

        if more is not None:
            self.file.write_text(grid(HALL, more))
        self.draft = SiteDraft(self.file, usual_target(self.file), BaseSettings())
        server = WebServer(PageOptions(), None, Editor(self.draft))
        self._page.goto(self._servers.enter_context(closing(server)).address)
        self.sees("#reach", "robots reach")

    def put(self, kind, *points):
        self.press(kind)
        for point in points:
            self.point(*point)

    def row(self, title):
        return self._page.get_by_role("group", name=title, exact=True)

    def save(self):
        self.press("Save")
        self.sees("#verdict", "Saved in")
        return yaml.safe_load(self.draft.target.read_text())

    def is_red(self, x, y):
        left, top = self.on_floor(f"view.camera.toCanvas(view.plan.fromMetres([{x}, {y}]))")
        self._page.evaluate(
            "new Promise((drawn) => requestAnimationFrame(() => setTimeout(drawn)))"
        )
        red, _, blue, _ = self.on_floor(
            f"[...view.pen.context.getImageData({left}, {top}, 1, 1).data]"
        )
        return red > blue + 10


@pytest.fixture
def user(page, tmp_path):
    with ExitStack() as servers:
        yield Author(page, tmp_path, servers)


def test_a_second_charger_in_a_cell_is_refused_and_places_stay_where_they_were_put(user, page):
    user.open("")
    user.put("Parking", (5.5, 2.3))
    user.put("Charger", (2.5, 2.0))
    user.put("Charger", (3.1, 2.0))
    user.sees("#verdict", "Charger 2: it shares a cell with charger 1")
    assert page.locator("#save").is_disabled()
    user.press("Move", "#places > :last-child")
    user.point(3.3, 2.0)
    first = user.save()
    user.open()
    user.put("Station", (8, 4))
    again = user.save()
    assert [place["x"] for place in again["chargers"]] == pytest.approx([2.5, 3.3], abs=0.03)
    assert again["parking"] == first["parking"] == [pytest.approx({"x": 5.5, "y": 2.3}, abs=0.03)]


def test_on_a_bare_map_it_names_the_file_to_start_with_and_opens_what_was_saved(user):
    user.file = user.file.with_name("hall.txt")
    user.file.write_text("\n".join(HALL))
    for x in 2, 6:
        user.open()
        user.sees("#file-note", f"--map {user.file.with_name('hall-site.yaml')}")
        user.put("Station", (x, 2))
        stations = user.save()["stations"]
    assert list(stations) == ["station_1", "station_2"]


@pytest.mark.parametrize(
    ("zone", "on_zone", "beside_save"),
    [
        ("x: [7, 8], y: [-1, 9], one_way: 0", "keeps robots from far", "far: it is cut off by a"),
        ("x: [7, 8], y: [-1, 9], keep_out: true", "keeps robots from far", "far: no way leads"),
        ("x: [7, 8], y: [1, 3], speed: 0", "speed must be at least", "gate: speed must be"),
    ],
)
def test_a_zones_fault_is_shown_on_it_and_beside_save(user, page, zone, on_zone, beside_save):
    page.set_viewport_size({"width": 390, "height": 844})
    other = "{x: [2, 3], y: [2, 3], keep_out: true}"
    user.open(f"{STATIONS}zones: [{other}, {{name: gate, {zone}}}]")
    user.sees("header #verdict", beside_save)
    assert on_zone in user.row("gate").inner_text() and user.is_red(7.2, 1.4)
    assert user.row("Zone 1").locator("small").inner_text() == ""
    user.row("gate").get_by_label("Remove").click()
    assert len(user.save()["zones"]) == 1


def test_a_file_that_changed_meanwhile_gets_a_warning_and_nothing_is_lost(user):
    user.open(STATIONS)
    user.put("Charger", (3, 3))
    user.row("a").get_by_text("Move").click()
    user.point(2, 1.2)
    theirs = "stations: {a: {x: 1.2, y: 2.0}, new: {x: 6, y: 1.2}}\n"
    user.file.write_text(grid(HALL, theirs))
    user.press("Save")
    user.sees("#warning", "was changed after you opened it")
    assert user.file.read_text() == grid(HALL, theirs)
    site = user.save()
    assert list(site["stations"]) == ["a", "new", "a (mine)"] and len(site["chargers"]) == 1
    assert site["stations"]["a"] == {"x": 1.2, "y": 2.0}


def test_a_polygon_is_moved_as_it_is_and_a_zone_is_named(user):
    user.open("zones: [{corners: [[1, 1], [4, 1], [1, 2.5]], speed: 0.3}]")
    user.press("Move")
    user.point(6, 2.5)
    user.row("Zone 1").get_by_label("Name").fill("007")
    [zone] = user.save()["zones"]
    assert zone["name"] == "007"
    assert sum(zone["corners"], []) == pytest.approx([5, 2, 8, 2, 5, 3.5], abs=0.03)


def test_a_site_with_blocked_places_opens_with_them_in_red(user):
    user.file.with_name("racks.csv").write_text("name,x,y\nA1,3,3\nA2,6,0.1\n")
    user.open("stations: {ok: {x: 4, y: 2}, wall: {x: 0.1, y: 2}}\nlocations: racks.csv")
    user.sees("#verdict", "wall: x 0.1, y 2 is blocked")
    user.sees("#verdict", "1 more fault")
    assert user.is_red(0.2, 2) and user.is_red(6.18, 0.2) and not user.is_red(4.1, 2)


def test_one_click_saves_a_name_that_was_just_typed_and_its_group_follows(user):
    dock = "chargers: [{x: 5, y: 2, yaw: 0, dock: {id: '007'}}]\n"
    user.open(f"{STATIONS}{dock}groups: {{both: [A, far]}}")
    user.row("a").get_by_label("Name").fill("inbound")
    site = user.save()
    assert list(site["stations"]) == site["groups"]["both"] == ["inbound", "far"]
    assert site["chargers"][0]["dock"] == {"id": "007"}


def test_a_keep_out_zone_that_halves_the_floor_leaves_half_of_it_reached(user, page):
    user.open("")
    user.put("Zone", (4.5, 0), (5.1, 4.8))
    page.locator("#reach").filter(has_not_text="100%").wait_for()
    assert 48 <= int(page.inner_text("#reach").split()[2].rstrip("%")) <= 52
