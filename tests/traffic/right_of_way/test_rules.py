"""Robots of several types on true geometry: each stays within its cells, and all get through."""

import random

from tests.fleets import cells_under, grid, mixed_run, outline
from warehouse.inputs.events import Event, EventKind

ROWS = [
    "......@......",
    "......@......",
    ".............",
    ".............",
    "......@......",
    "......@......",
    "@@..@@@@@@@@@",
    "@@..@@@@@@@@@",
    "@@..@@@@@@@@@",
    "@@..@@@@@@@@@",
]
STATIONS = """stations:
  lane: {x: 2.4, y: 1.1, yaw: -1.571}
  west: {x: 1.5, y: 6.3}
  east: {x: 9.2, y: 4.6, yaw: 0}
  far: {x: 8.3, y: 6.7}
"""
SITE = grid(ROWS, STATIONS)


def finish(run, seconds):
    """Every tick, each robot's true edge lies within cells that traffic lets no other hold."""
    fleet, floor = run.fleet, run.problem.site.floor
    while run.scheduler.ledger.open:
        assert fleet.world.time < seconds, [task.reason for task in run.tasks()]
        run.run(fleet.world.time + 0.3)
        taken = set()
        for number, (name, agent) in enumerate(fleet.agents.items()):
            if agent.route.confirmed:
                held = set(fleet.traffic._roster.queues.held(name))
                edge = outline(fleet.profiles[name].base.shape, *fleet.world.pose(number))
                assert cells_under(floor, edge) <= held and taken.isdisjoint(held)
                taken |= held
    assert {task.state for task in run.tasks()} == {"done"} and not fleet.world.contacts


def test_three_types_that_fill_two_small_rooms_share_a_doorway_and_a_dead_end(tmp_path):
    chance, places = random.Random(1), ["lane", "west", "east", "far"]
    robots = ["m0,2,5.6,0,mover", "m1,8,6.8,3.14,mover", "d0,8,3.9,0,drum"]
    robots += ["t0,6,7.6,0,tote", "t1,4.4,3.6,0,tote"]
    tasks = [
        f"{','.join(chance.sample(places, 2))},1,{s}" for s in ["pallet", "tote"] * 2 + ["drum"]
    ]
    finish(
        mixed_run(tmp_path, SITE, robots, "\n".join(["pickup,delivery,dwell,needs", *tasks])), 300
    )


def test_a_robot_backs_out_of_a_dead_end_to_let_out_the_one_that_it_shuts_in(tmp_path):
    robots = ["m,2.4,2.8,-1.571,mover", "t,2,0.4,0,tote"]
    finish(mixed_run(tmp_path, SITE, robots, "station,needs\nlane,pallet\nfar,tote"), 90)


def test_a_large_robot_says_what_it_waits_for_and_goes_on_when_that_is_over(tmp_path):
    events = [Event(0, EventKind.CLOSE, cell=(6, 2)), Event(20, EventKind.OPEN, cell=(6, 2))]
    run = mixed_run(tmp_path, SITE, ["m,2,5.6,0,mover"], "station\neast", events)
    run.run(19)
    assert "a closed area" in run.tasks()[0].reason and run.fleet.world.pose(0)[0] < 4
    finish(run, 60)


def test_a_large_robot_drives_round_a_box_that_is_not_on_the_map(tmp_path):
    events = [Event(0, EventKind.BOX, cell=(6, 3))]
    run = mixed_run(tmp_path, grid(["." * 13] * 7), ["m,1.2,2.8,0,mover"], "x,y\n9.2,2.8", events)
    finish(run, 90)
