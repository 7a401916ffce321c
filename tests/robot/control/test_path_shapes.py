"""Short cuts keep off the walls."""

from tests.buildings import SETTINGS, problem_in
from warehouse.robot.control.curve import Vertex, X, Y, sample
from warehouse.robot.control.path_shapes import PathShapes, ShortCutStart
from warehouse.settings.robot_type import RobotType
from warehouse.site.berths import snug
from warehouse.site.roadmap.choice import roadmap_of
from warehouse.site.room import room


def test_no_short_cut_into_a_cabin_grazes_the_post_of_its_door(tmp_path):
    site, base = problem_in(tmp_path, ["0.5,0.5,ground"], []).site, SETTINGS.base
    shapes, floor = PathShapes(site, base, rounded=True), site.floor
    start = ShortCutStart(0, 0.0, held=range(floor.size), uncertainty=0.0)
    for ride in roadmap_of(site, RobotType.of(SETTINGS)).rides.values():
        for side in -1, 1:
            cells = [ride.way_in.node + side * back for back in (2, 1, 0)]
            lane = tuple(Vertex(*shapes.centre(cell), number) for number, cell in enumerate(cells))
            paths = shapes.into(lane, ride.way_in, start)
            assert len(paths) > 1
            for path in paths:
                x, y = sample(path)[:, (X, Y)].T
                assert room(site.with_cabins.bounds, x, y, 1.0).min() >= snug(base)
