from warehouse.traffic.reservations.cell_queues import CellQueues


def convoy():
    """b follows a, and c follows b."""
    queues = CellQueues()
    for robot, cell in zip("abc", (2, 1, 0)):
        queues.place(robot, [cell])
    for step in (1, 2):
        for robot, cell in zip("abc", (2, 1, 0)):
            queues.extend(robot, cell + step)
    return queues


def test_a_follower_holds_a_cell_only_once_the_leader_has_left_it():
    queues = convoy()
    assert [queues.held(robot) for robot in "abc"] == [[2, 3, 4], [1], [0]]
    queues.release("a", 1)
    assert [queues.held(robot) for robot in "abc"] == [[3, 4], [1, 2], [0]]


def test_a_robot_that_gives_its_cells_back_cuts_the_routes_queued_behind_it():
    queues = convoy()
    queues.place("a", [2])
    assert queues.routes == {"a": [2], "b": [1], "c": [0]}


def test_a_robot_that_steps_aside_and_back_waits_for_the_one_that_passes():
    queues = CellQueues()
    queues.place("a", [1])
    queues.place("b", [0])
    for robot, cell in (("a", 9), ("b", 1), ("b", 2), ("a", 1)):
        queues.extend(robot, cell)
    assert queues.held("a") == [1, 9]
    queues.release("a", 1)
    queues.release("b", 2)
    assert queues.held("a") == [9, 1]
