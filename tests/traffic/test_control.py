"""Traffic against robots that are only their cells, moving at their own pace."""

import random
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from warehouse.errors import InputError
from warehouse.protocol import Closures, Controls, Grant, Removal, ReservationRequest, TrafficState
from warehouse.robot.navigation.navigator import Navigator, RouteEnd
from warehouse.robot.navigation.route import Route
from warehouse.settings.robot_type import RobotType
from warehouse.settings.tree import Settings
from warehouse.simulation.network import Network
from warehouse.site.grid.areas import largest_area
from warehouse.site.grid.floor import Floor
from warehouse.site.roadmap.cell_roadmap import CellRoadmap
from warehouse.site.site import Site
from warehouse.traffic.control import TrafficControl

SETTINGS = Settings()
SETTINGS = replace(SETTINGS, traffic=replace(SETTINGS.traffic, tolls=0, silence=3600))
LINE = Floor.from_rows(["......"])


def traffic(floor, settings, file=None):
    """One that has heard that the operator has ordered nothing."""
    control = TrafficControl(Site(floor, floor), settings, file)
    control.on_controls(Controls(0))
    return control


class Walker:
    """A robot's own lease and planner, with a jump from cell to cell in place of driving."""

    def __init__(self, name, floor, cell):
        self.name, self.floor, self.sequence, self.granted = name, floor, 0, -1
        site = Site(floor, floor)
        self.route = Route(CellRoadmap(site, RobotType.of(SETTINGS)))
        self.navigator = Navigator(site, SETTINGS)
        self.route.restart([], cell, 0)

    def request(self, now):
        route, self.sequence = self.route, self.sequence + 1
        standing = 0.0 if len(route.cells) == 1 else None
        ranked = self.navigator.rank(RouteEnd(route.cells[-1], route.heading, 0, standing), [], now)
        return ReservationRequest(
            self.name,
            1,
            self.sequence,
            route.lease,
            route.first,
            tuple(route.cells[: route.held]),
            route.cells[-1],
            route.heading,
            ranked.potentials,
            ranked.turn,
            self.navigator.goal,
            ranked.remaining,
            ranked.stalled,
            lookahead=3,
        )

    def hear(self, grant):
        if grant.lease == self.route.lease and grant.sequence > self.granted:
            assert not grant.refusal
            self.granted = grant.sequence if self.route.accept(grant) else self.granted

    def move(self):
        route = self.route
        if route.held > 1:
            assert route.cells[1] in self.floor.neighbours[route.cells[0]]
            route.come_to(route.left + 1)
            route.release()


@settings(max_examples=15)
@given(st.integers(0, 2**30))
def test_no_cell_is_held_twice_whatever_the_messages_and_restarts_do(tmp_path_factory, seed):
    """A move needs both its cells, so this also rules out swaps."""
    chance, file = random.Random(seed), tmp_path_factory.mktemp("traffic") / "traffic.json"
    floor = Floor(largest_area(np.random.default_rng(seed).random((6, 7)) > 0.2))
    free = np.flatnonzero(floor.passable).tolist()
    starts = chance.sample(free, len(free) // 4)
    walkers = {f"r{i}": Walker(f"r{i}", floor, cell) for i, cell in enumerate(starts)}
    control, network = (
        traffic(floor, SETTINGS, file),
        Network(seed, 0.2, 2.0, 0.3),
    )
    goals = 0
    for now in np.arange(0, 40, 0.2).tolist():
        for receiver, message in network.arrivals(now):
            walkers[receiver].hear(message) if receiver else control.on_request(message)
        for name, walker in walkers.items():
            if chance.random() < 0.5:
                walker.move()
            if chance.random() < 0.02:
                walker.route.give_back()
            if walker.navigator.goal in (-1, walker.route.cells[0]):
                walker.navigator.set_goal(chance.choice(free))
                goals += 1
            network.send(name, "", walker.request(now), now)
        if chance.random() < 0.01:
            control = traffic(floor, SETTINGS, file)
        for message in control.tick(now):
            if isinstance(message, Grant):
                network.send("", message.robot, message, now)
        held = [c for w in walkers.values() for c in set(w.route.cells[: w.route.held])]
        assert len(held) == len(set(held)) and set(held) <= set(free)
    assert goals > len(walkers)


def standing(name, cell, session=1, sequence=1, **more):
    return ReservationRequest(name, session, sequence, 1, 0, (cell,), cell, 0, **more)


class Desk:
    def __init__(self, file=None):
        self.control, self.now = traffic(LINE, Settings(), file), 0.0

    def after(self, seconds, *requests):
        """The last message of each kind, and the last grant for each session."""
        for request in requests:
            self.control.on_request(request)
        last = {}
        for _ in range(seconds):
            self.now += 1
            for sent in self.control.tick(self.now):
                last[(sent.robot, sent.session) if isinstance(sent, Grant) else type(sent)] = sent
        return last


def test_a_duplicate_name_and_a_start_on_a_held_cell_are_refused():
    sent = Desk().after(1, standing("a", 0), standing("a", 3, session=2), standing("b", 0))
    assert sent["a", 1].route == (0,)
    assert sent["a", 2].refusal == "another robot is called a"
    assert sent["b", 1].refusal == "a holds its cell (0, 0)"
    assert [robot.robot for robot in sent[TrafficState].robots] == ["a"]


def test_a_robot_off_the_map_or_with_another_planner_is_refused():
    sent = Desk().after(1, standing("a", 99), standing("b", 1, potentials=(0.0,) * 5))
    assert "no free cell" in sent["a", 1].refusal
    assert "planner.kind" in sent["b", 1].refusal


def test_a_silent_robots_cells_stay_closed_until_it_is_removed():
    desk = Desk()
    assert desk.after(8, standing("a", 2))[Closures].cells == (2,)
    assert "a holds" in desk.after(1, standing("b", 2))["b", 1].refusal
    desk.control.on_controls(Controls(1, removed=(Removal("a", 1),)))
    sent = desk.after(1, standing("b", 2, sequence=2), standing("a", 4, sequence=2))
    assert (sent["b", 1].route, sent[Closures].cells) == ((2,), ())
    assert "removed" in sent["a", 1].refusal


def test_a_restarted_robot_takes_over_only_where_it_stood():
    desk = Desk()
    desk.after(8, standing("a", 2))
    assert "elsewhere" in desk.after(1, standing("a", 5, session=2))["a", 2].refusal
    assert desk.after(1, standing("a", 2, session=3))["a", 3].route == (2,)


def test_after_a_silence_no_claim_is_recorded_until_the_scheduler_has_acted():
    desk = Desk()
    desk.after(8, standing("a", 2, claims=("old",)))
    returned = standing("a", 2, sequence=2, claims=("new",))
    assert desk.after(1, returned)["a", 1].claims == ("old",)
    assert desk.after(1, replace(returned, sequence=3, absences=1))["a", 1].claims == ("new",)


def test_a_restart_remembers_the_cells_of_a_robot_that_it_never_hears(tmp_path):
    Desk(tmp_path / "t.json").after(1, standing("a", 2))
    assert "a holds" in Desk(tmp_path / "t.json").after(1, standing("b", 2))["b", 1].refusal


def test_nothing_is_granted_while_it_cannot_be_stored(tmp_path):
    desk = Desk(tmp_path / "t.json")
    (tmp_path / "t.new").mkdir()
    assert desk.after(2, standing("a", 2)) == {}
    assert "cannot be stored" in desk.control.fault


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("{", "cannot be read"),
        ('{"format": 4}', "has format 4"),
        ('{"format": 1}', "damaged"),
    ],
)
def test_a_file_that_is_not_ours_is_refused_and_left_alone(tmp_path, text, cause):
    file = tmp_path / "t.json"
    file.write_text(text)
    with pytest.raises(InputError, match=cause):
        Desk(file)
    assert file.read_text() == text


@pytest.mark.parametrize("worker", ["near", "far"])
def test_of_two_robots_at_a_crossing_the_one_with_a_task_goes_first(worker):
    floor = Floor.from_rows(["@.@@@@", "......", "@.@@@@", "@.@@@@"])
    crossing, control = floor.index((1, 1)), traffic(floor, SETTINGS)
    near, far = (
        Walker("near", floor, floor.index((1, 0))),
        Walker("far", floor, floor.index((0, 1))),
    )
    near.route.restart([], floor.index((1, 0)), 1)
    near.navigator.set_goal(floor.index((1, 3)))
    far.navigator.set_goal(floor.index((5, 1)))
    grants, now = [], 0.0
    while not (first := {grant.robot for grant in grants if crossing in grant.route}):
        now += 0.5
        assert now < 10
        for walker in near, far:
            control.on_request(replace(walker.request(now), working=walker.name == worker))
        grants = [message for message in control.tick(now) if isinstance(message, Grant)]
    assert first == {worker}


def test_every_request_is_answered_in_the_next_round_though_the_clock_jitters():
    control, chance = traffic(LINE, Settings()), random.Random(0)
    answers = []
    for tick in range(40):
        control.on_request(standing("a", 0, sequence=tick))
        sent = control.tick(tick / 10 + chance.uniform(0, 0.02))
        answers += [message.answered for message in sent if isinstance(message, Grant)]
    assert answers == list(range(0, 40, 2))


def test_the_robot_that_has_waited_longest_is_answered_first():
    desk = Desk()
    desk.after(3, standing("a", 0), standing("b", 2), standing("c", 4))
    requests = (
        standing("c", 4, sequence=2),
        standing("b", 2, sequence=2),
        standing("c", 4, sequence=3),
    )
    assert [key[0] for key in desk.after(1, *requests) if isinstance(key, tuple)] == ["c", "b", "a"]
