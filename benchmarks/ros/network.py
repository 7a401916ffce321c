"""A server and three robots, each in its own network namespace, on a bad link.

Each robot has a link to the server that loses 20% of the packets each way, and a perfect wire to
its simulated base. One is cut off for 10 s, and the robots' clocks are a minute apart. No packet
leaves the namespaces. Needs root, iproute2, nftables and faketime.
"""

import argparse
import json
import os
import shutil
import signal
import subprocess
import sys
import tempfile
import time
from contextlib import ExitStack
from pathlib import Path

from warehouse.inputs.config import load_settings
from warehouse.inputs.problem import load_problem
from warehouse.ros.runtime import entry

ROBOTS, LOSS, CUT = ("robot_0", "robot_1", "robot_2"), 20, 10
CLOCKS = ("-60", "+0", "+60")
ENVIRONMENT = {
    **os.environ,
    "ROS_DOMAIN_ID": "7",
    "ROS_AUTOMATIC_DISCOVERY_RANGE": "SUBNET",
    "ROS_LOCALHOST_ONLY": "0",
    "FASTDDS_BUILTIN_TRANSPORTS": "UDPv4",  # Shared memory would bypass the links.
    "DONT_FAKE_MONOTONIC": "1",
    "NO_FAKE_STAT": "1",
}
READERS = """
import time, rclpy
rclpy.init(); node = rclpy.create_node("census"); time.sleep(5)
readers = node.get_subscriptions_info_by_topic("/robot_0/scan")
print(*sorted(f"{reader.node_namespace}/{reader.node_name}" for reader in readers))
"""


def space(host: str) -> str:
    return f"warehouse-{os.getpid()}-{host}"


def inside(host: str, *command: str) -> list[str]:
    return ["ip", "netns", "exec", space(host), *command]


def call(host: str, *command: str) -> str:
    done = subprocess.run(inside(host, *command), env=ENVIRONMENT, capture_output=True, text=True)
    if done.returncode:
        raise RuntimeError(f"{' '.join(command)}: {done.stderr}")
    return done.stdout


def ip(host: str, *lines: str) -> None:
    for line in lines:
        call(host, "ip", *line.split())


def set_loss(robot: str, percent: int) -> None:
    """Packets are dropped on arrival, so that the sender notices nothing."""
    verdict = "drop" if percent == 100 else f"numgen random mod 100 < {percent} drop"
    port = f"wifi{ROBOTS.index(robot)}"
    for host, family, hook, link in (
        (robot, "ip", "prerouting", "wifi"),
        ("server", "bridge", "prerouting", port),
    ):
        table = f"{family} {port}"
        call(
            host,
            "nft",
            f"add table {table}; add chain {table} loss {{ type filter hook {hook} priority 0; }};"
            f"flush chain {table} loss; add rule {table} loss iifname {link} {verdict}",
        )


def build_network(stack: ExitStack) -> None:
    for host in ("server", "bases", *ROBOTS):
        subprocess.run(["ip", "netns", "add", space(host)], check=True)
        stack.callback(subprocess.run, ["ip", "netns", "delete", space(host)])
        ip(host, "link set lo up")
    ip("server", "link add air type bridge mcast_snooping 0", "link set air up")
    ip("server", "address add 10.1.0.100/24 dev air")
    for i, robot in enumerate(ROBOTS):
        ip("server", f"link add wifi{i} type veth peer name wifi netns {space(robot)}")
        ip("server", f"link set wifi{i} master air up")
        ip("bases", f"link add wire{i} type veth peer name wire netns {space(robot)}")
        ip("bases", f"address add 10.2.{i}.2/24 dev wire{i}", f"link set wire{i} up")
        ip(robot, f"address add 10.1.0.{i + 1}/24 dev wifi", "link set wifi up")
        ip(robot, f"address add 10.2.{i}.1/24 dev wire", "link set wire up")
        set_loss(robot, LOSS)


def start(
    stack: ExitStack,
    host: str,
    kind: str,
    namespace: str = "",
    clock: str = "",
    **parameters: object,
) -> subprocess.Popen[bytes]:
    spec = json.dumps([{"kind": kind, "namespace": namespace, "parameters": parameters}])
    skew = ["faketime", "-m", "-f", clock] if clock else []
    command = inside(host, *skew, *entry.COMMAND, spec)
    process = subprocess.Popen(command, env=ENVIRONMENT, start_new_session=True)
    stack.callback(lambda: process.poll() is None and os.killpg(process.pid, signal.SIGKILL))
    return process


def wifi_bytes() -> list[tuple[int, int]]:
    links = (json.loads(call(robot, "ip", "-s", "-j", "link", "show", "wifi")) for robot in ROBOTS)
    return [(link["stats64"]["tx"]["bytes"], link["stats64"]["rx"]["bytes"]) for (link,) in links]


def wait_for_done(count: int) -> int:
    deadline, done = time.monotonic() + 400, 0
    while done < count and time.monotonic() < deadline:
        time.sleep(3)
        listing = call("server", sys.executable, "-m", "warehouse", "task", "list", "--json")
        done = sum(task["state"] == "done" for task in json.loads(listing))
    return done


def run(stack: ExitStack, state: str, tasks: int) -> dict[str, float]:
    build_network(stack)
    options = {"robots": str(len(ROBOTS)), "tasks": str(tasks)}
    problem = load_problem(load_settings().base, None, options["robots"], options["tasks"])
    floor, report = problem.site.floor, Path(state, "report.json")
    start(stack, "bases", "simulator", **options)
    monitor = start(stack, "bases", "monitor", report=str(report))
    for kind in ("scheduler", "traffic"):
        start(stack, "server", kind, state=state, **options)
    for robot, clock in zip(problem.robots, CLOCKS):
        x, y = floor.centre(robot.cell)
        start(stack, robot.name, "robot", robot.name, clock, x=x, y=y, state=state)
        start(stack, robot.name, "safety", robot.name, clock, state=state)
    before_cut = wait_for_done(tasks // 8)
    counts, began = wifi_bytes(), time.monotonic()
    time.sleep(8)
    seconds = time.monotonic() - began
    rates = [
        {"sent": round((new[0] - old[0]) / seconds), "received": round((new[1] - old[1]) / seconds)}
        for old, new in zip(counts, wifi_bytes())
    ]
    set_loss(ROBOTS[0], 100)
    time.sleep(CUT)
    set_loss(ROBOTS[0], LOSS)
    done = wait_for_done(tasks)
    readers = call(ROBOTS[0], sys.executable, "-c", READERS).split()
    monitor.terminate()
    monitor.wait()
    traffic = json.loads(Path(state, "traffic.json").read_text())["robots"]
    return {
        "tasks": tasks,
        "tasks_done": done,
        "done_at_first_count": before_cut,
        "contacts": json.loads(report.read_text())["contacts"],
        "times_silent": {name: robot["absences"] for name, robot in traffic.items()},
        "bytes_a_second": dict(zip(ROBOTS, rates)),
        "readers_of_robot_0_scan": readers,
    }


def missing() -> str:
    """Say what this computer lacks for the run, if anything."""
    able = not os.geteuid() and all(map(shutil.which, ("ip", "nft", "faketime")))
    return "" if able else "this needs root, iproute2, nftables and faketime"


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--tasks", type=int, default=24)
    tasks = parser.parse_args().tasks
    if reason := missing():
        sys.exit(reason)
    with tempfile.TemporaryDirectory() as folder, ExitStack() as cleanup:
        result = run(cleanup, folder, tasks)
    print(json.dumps(result, indent=1))
    return int(result["tasks_done"] < tasks or result["contacts"] > 0)


if __name__ == "__main__":
    sys.exit(main())
