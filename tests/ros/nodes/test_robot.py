"""The robot's node among the real others, each in a process of its own."""

import pytest


def test_a_robot_killed_at_top_speed_stands_within_half_a_second_plus_braking(
    probe, start_node, tmp_path
):
    """The test takes the robot's place in the simulator's lock-step, so no wall time counts."""
    from warehouse_msgs.msg import ClockAck

    from warehouse.ros.wire import topics

    (tmp_path / "lane.txt").write_text("." * 12 + "\n")
    (tmp_path / "robots.csv").write_text("name,col,row\nr,0,0\n")
    (tmp_path / "tasks.csv").write_text("id,col,row\nfar,11,0\n")
    files = {"map": "lane.txt", "robots": "robots.csv", "tasks": "tasks.csv"}
    run = {name: str(tmp_path / file) for name, file in files.items()}
    start_node("simulator", rate=0.0, processes="scheduler traffic safety test", **run)
    start_node("scheduler", process="scheduler", **run)
    start_node("traffic", process="traffic", **run)
    start_node("safety", "r", process="safety", after="test")
    robot = start_node("robot", "r", process="robot", x=0.4, y=0.4)
    acks, states = probe.record(topics.CLOCK_ACK), probe.record(topics.SIMULATOR_STATE)
    outlet = probe.outlet(topics.CLOCK_ACK)
    probe.wait(lambda: any(ack.process == "robot" for ack in acks))

    def tick(done):
        """Let the simulator pass a time, and return the robot's x at the next."""
        ack = ClockAck(process="test", nanoseconds=done)
        outlet.send(ack)
        repeats = probe.node.create_timer(0.2, lambda: outlet.send(ack))  # For a late listener.
        probe.wait(lambda: states and states[-1].seconds > max(done, 0) / 1e9 + 0.05)
        probe.node.destroy_timer(repeats)
        return states[-1].x[0]

    track = [tick(-1)]
    while track[-1] < 3:
        now = len(track) * 10**8
        probe.wait(lambda t=now: any((a.process, a.nanoseconds) == ("robot", t) for a in acks))
        acks.clear()
        track.append(tick(now))
    assert track[-1] - track[-2] == pytest.approx(0.1)  # 1 m/s
    robot.kill()
    after = [tick((len(track) + i) * 10**8) for i in range(25)]
    assert after[14] == after[-1]  # 0.5 s, and 1 s to brake
    assert after[-1] - track[-1] <= 0.5 + 0.5
    assert states[-1].contacts == 0


@pytest.mark.slow
def test_a_robot_starts_from_a_pose_that_was_latched_before_it_and_comes_only_in_motion(
    probe, start_node, tmp_path
):
    from dataclasses import replace

    from warehouse.ros.wire import topics

    (tmp_path / "lane.txt").write_text("." * 8 + "\n")
    (tmp_path / "robots.csv").write_text("name,col,row\nr,1,0\n")
    (tmp_path / "tasks.csv").write_text("id,col,row\nfar,5,0\n")
    files = {"map": "lane.txt", "robots": "robots.csv", "tasks": "tasks.csv"}
    run = {name: str(tmp_path / file) for name, file in files.items()}
    base = {"base.pose_source": "topic", "base.pose_topic": "amcl_pose", "use_sim_time": True}
    faults = {"simulator.pose_step": 0.25, "simulator.pose_delay": 0.1, "use_sim_time": False}
    start_node("simulator", **run, **base | faults)
    poses = probe.record(replace(topics.AMCL_POSE.of("r"), qos=topics.LATCHED))
    probe.wait(lambda: poses)
    for kind in ("scheduler", "traffic"):
        start_node(kind, use_sim_time=True, **run)
    for kind in ("safety", "robot"):
        start_node(kind, "r", **base)
    fleet, truth = probe.record(topics.FLEET_STATE), probe.record(topics.SIMULATOR_STATE)
    probe.wait(lambda: fleet and fleet[-1].done and truth)
    assert truth[-1].x[0] == pytest.approx(4.4, abs=0.15) and len(poses) <= 1 + 3.4 / 0.25


@pytest.mark.slow
def test_a_running_robot_takes_the_servers_edited_map(probe, start_node, tmp_path):
    from warehouse.client import Place, TaskRequest
    from warehouse.ros.wire import topics

    (tmp_path / "old.txt").write_text("......\n" * 3)
    (tmp_path / "new.txt").write_text("..@...\n" + "......\n" * 2)
    (tmp_path / "robots.csv").write_text("name,col,row\nr,0,0\n")

    def server(name):
        shared = {"map": str(tmp_path / name), "state": str(tmp_path / "s"), "use_sim_time": True}
        return [start_node(kind, **shared) for kind in ("scheduler", "traffic")]

    start_node(
        "simulator", map=str(tmp_path / "old.txt"), robots=str(tmp_path / "robots.csv"), tasks="0"
    )
    start_node("safety", "r", use_sim_time=True)
    robot = start_node("robot", "r", use_sim_time=True, x=0.4, y=2.0)
    fleet, truth = probe.record(topics.FLEET_STATE), probe.record(topics.SIMULATOR_STATE)
    tasks, processes = probe.outlet(topics.NEW_TASKS), server("old.txt")
    probe.wait(lambda: fleet and fleet[-1].robots and not fleet[-1].robots[0].fault)
    for process in processes:
        process.terminate()
        process.wait()
    probe.wait(lambda: not tasks.listeners)
    server("new.txt")
    task = TaskRequest("t", (Place(x=3.4, y=1.9),))
    probe.wait(lambda: tasks.send(task) or fleet[-1].done)
    assert robot.poll() is None and min(state.y[0] for state in truth) < 1.3
    assert (truth[-1].x[0], truth[-1].y[0]) == pytest.approx((3.5, 1.95), abs=0.2)
