import pytest

from warehouse.pictures.scene import Scene
from warehouse.protocol import Holding, PotentialField, Stop, TrafficState
from warehouse.protocol.state import FleetState, RobotState, TaskState
from warehouse.site.grid.floor import Floor
from warehouse.site.site import Site

ROBOTS = RobotState("a", 1, 1, task="now"), RobotState("b", 5, 1, fault="lost")


@pytest.fixture
def scene():
    floor = Floor(Floor.from_rows(["..."] * 2).free, 2.0, (10.0, 0.0, 0.5))
    scene = Scene(Site(floor, floor), 0.25)
    scene.on_fleet(FleetState(robots=ROBOTS))
    return scene


def test_robots_are_named_and_trouble_is_spelt_out(scene):
    assert [shape.text for shape in scene.robots() if shape.text] == ["a", "b\nlost"]
    assert scene.nearest(4, 0) == "b"


def test_the_stops_still_to_serve_have_their_robots_colour_and_a_size_by_state(scene):
    stops = Stop(0, 0), Stop(2, 1)
    tasks = (
        TaskState("now", "active", "a", stops, stops_done=1),
        TaskState("next", "assigned", "b", stops),
        TaskState("later", "queued", "", stops[:1]),
    )
    scene.on_fleet(FleetState(robots=ROBOTS, tasks=tasks))
    active, assigned, queued = scene.tasks()
    assert [len(shape.points) for shape in (active, assigned, queued)] == [1, 2, 1]
    assert (active.tint[:3], assigned.tint[:3]) == (scene.colour("a"), scene.colour("b"))
    assert len({active.tint, assigned.tint, queued.tint}) == 3 and active.size > assigned.size


def test_held_cells_lie_in_the_grids_own_frame(scene):
    (tiles,) = scene.held(TrafficState(1, (Holding("a", 0, (0, 5), False, 0, ()),)))
    assert tiles.pose == (10, 0, 0.5) and tiles.points == ((1, 3, 0), (5, 1, 0))


def test_only_excited_cells_get_a_dot(scene):
    field, dots = scene.potential(PotentialField("a", (0, 1, 2), (3.0, 1e100, 1.0), (1, 15, 1)))
    assert len(field.points) == 3 and dots.points == ((3, 3, 0),)


def test_a_trail_follows_its_robot_and_goes_with_it(scene):
    assert scene.trails() == []
    scene.on_true_poses({"a": (2, 1, 0)})
    assert [point[:2] for point in scene.trails()[0].points] == [(1, 1), (2, 1)]
    scene.on_fleet(FleetState())
    assert scene.trails() == []
