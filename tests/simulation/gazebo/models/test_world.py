import math
from xml.etree.ElementTree import fromstring, tostring

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from benchmarks.common.instances import cluttered
from warehouse.colours import robot_colour
from warehouse.inputs.config import load_settings
from warehouse.inputs.problem import load_problem
from warehouse.simulation.gazebo.contacts import Contacts
from warehouse.simulation.gazebo.models.classic import Classic
from warehouse.simulation.gazebo.models.gz_sim import GzSim
from warehouse.simulation.gazebo.models.world import world_sdf
from warehouse.site.grid.floor import Floor
from warehouse.site.site import Site


def numbers(element, path):
    return [float(text) for text in element.findtext(path).split()]


def shipped(name, hardware=None, dialect=Classic):
    settings = load_settings(None, hardware)
    problem = load_problem(settings.base, name, "3", "0")
    return world_sdf(problem.site, problem.robots, settings, dialect()), problem, settings


@given(st.integers(0, 10**6), st.floats(-3, 3))
def test_boxes_cover_the_blocked_cells_and_no_free_one_on_a_turned_map(seed, yaw):
    floor = Floor(cluttered(6, 0.3, seed).free, 0.8, (2.0, -1.0, yaw))
    world = fromstring(world_sdf(Site(floor, floor), (), load_settings(), Classic()))
    boxes = world.findall(".//model[@name='walls']/link/collision")

    def covered(cell):
        for box in boxes:
            x, y, *_, turn = numbers(box, "pose")
            offset = (complex(*floor.centre(cell)) - complex(x, y)) * np.exp(-1j * turn)
            width, depth, _ = numbers(box, "geometry/box/size")
            if abs(offset.real) < width / 2 and abs(offset.imag) < depth / 2:
                return True
        return False

    inside = [floor.index(floor.cell(i)) for i in range(floor.size) if not covered(floor.cell(i))]
    assert inside == np.flatnonzero(floor.passable).tolist()
    assert all(covered((-1, row)) for row in range(6) if floor.is_free((0, row)))


@pytest.mark.parametrize(("name", "most"), [("demo", 12), ("aisles", 14), ("paper", 220)])
@pytest.mark.parametrize("dialect", [Classic, GzSim])
def test_a_shipped_world_needs_no_other_file_and_has_one_box_a_shelf(name, most, dialect):
    text = shipped(name, dialect=dialect)[0]
    assert "<uri>" not in text and "<include>" not in text
    assert len(fromstring(text).findall(".//model[@name='walls']/link/collision")) <= most
    for parent in fromstring(text).iter():
        names = [(child.tag, child.get("name")) for child in parent if child.get("name")]
        assert len(set(names)) == len(names)


@pytest.mark.parametrize("hardware", ["default", "turtlebot3", "rough"])
def test_a_robot_has_the_controllers_dimensions_and_frames_of_its_own(hardware):
    text, problem, settings = shipped("demo", hardware)
    model, base = fromstring(text).find(".//model[@name='robot_2']"), settings.base
    drive, lidar = model.find("plugin"), model.find(".//sensor[@name='lidar']")
    assert numbers(model, "pose")[:2] == pytest.approx(
        problem.site.floor.centre(problem.robots[2].cell)
    )
    assert numbers(model, ".//collision[@name='body']//radius") == [base.radius]
    assert numbers(drive, "wheel_separation") == [base.wheel_separation]
    assert numbers(drive, "max_wheel_acceleration") == [base.max_acceleration]
    assert numbers(lidar, ".//samples") == [settings.lidar.beams]
    assert math.isclose(numbers(lidar, "pose")[5], settings.lidar.yaw, abs_tol=1e-6)
    frames = [model.findtext(f".//{tag}") for tag in ("odometry_frame", "robot_base_frame")]
    assert frames == ["robot_2/odom", "robot_2/base_link"]
    assert lidar.findtext(".//frame_name") == "robot_2/laser"


def test_one_touch_counts_once_however_often_and_by_whom_it_is_reported():
    told = []
    contacts, touch = Contacts(told.append), ("a::base_link::body", "b::base_link::body")
    for now in (0.0, 0.5, 1.0, 1.5):
        contacts.note([touch, touch[::-1]], now)
    assert (contacts.count, told) == (1, ["contact between a and b"])
    contacts.note([touch, ("a::base_link::body", "walls::link::box_1")], 5.0)
    assert contacts.count == 3


def test_both_gazebos_get_the_same_bodies():
    def bodies(dialect):
        world = fromstring(shipped("demo", "turtlebot3", dialect)[0])
        tags = "collision", "inertial", "joint"
        return [tostring(each).split() for each in world.iter() if each.tag in tags and len(each)]

    assert bodies(Classic) == bodies(GzSim) != []


def test_gz_sims_lidar_sees_what_a_robot_can_touch_and_no_decoration():
    world = fromstring(shipped("demo", dialect=GzSim)[0])
    mask = int(world.findtext(".//visibility_mask"))
    for link in world.iter("link"):
        seen = [v for v in link.iter("visual") if int(v.findtext("visibility_flags", mask)) & mask]
        solid = [c for c in link.findall("collision") if c.findtext(".//collide_bitmask") == "2"]
        assert [(v.findtext("pose"), tostring(v.find("geometry")).split()) for v in seen] == [
            (c.findtext("pose"), tostring(c.find("geometry")).split()) for c in solid
        ]


def test_stations_chargers_and_parking_differ_in_colour_and_robots_have_their_own():
    text, problem, _ = shipped("demo", dialect=GzSim)
    world, site = fromstring(text), problem.site

    def paint(cell):
        marks = world.findall(".//model[@name='ground']/link/visual")
        there = pytest.approx(site.floor.centre(cell))
        return next(m.findtext(".//diffuse") for m in marks if numbers(m, "pose")[:2] == there)

    kinds = site.stations.values(), site.chargers, site.parking
    paints = [set(map(paint, cells)) for cells in kinds]
    assert list(map(len, paints)) == [1, 1, 1] and len(set.union(*paints)) == 3
    body = numbers(world, ".//model[@name='robot_2']//visual[@name='body']//diffuse")
    assert body[:3] == pytest.approx(robot_colour(2))
