"""Nav2's AMCL for one robot, as launch actions."""

from dataclasses import replace

from launch_ros.actions import Node

from warehouse.errors import InputError
from warehouse.resources import CONFIG
from warehouse.ros.launching.actions.processes import installed, tethered
from warehouse.settings.tree import Settings
from warehouse.site.grid.floor import Pose


def led_by_amcl(settings: Settings) -> Settings:
    if not installed("nav2_amcl", "nav2_lifecycle_manager"):
        raise InputError("--amcl needs ros-*-nav2-amcl and ros-*-nav2-lifecycle-manager")
    return replace(settings, base=replace(settings.base, pose_source="tf"))


def amcl_nodes(name: str, start: Pose, settings: Settings, sim_time: bool) -> list[Node]:
    frames, clock = settings.frames.of(name), {"use_sim_time": sim_time}
    own: dict[str, object] = {"odom_frame_id": frames.odom, "base_frame_id": frames.base}
    own |= {f"initial_pose.{axis}": float(value) for axis, value in zip(("x", "y", "yaw"), start)}
    shared = {"namespace": name, "output": "screen", "prefix": tethered("INT")}
    return [
        Node(
            package="nav2_amcl",
            executable="amcl",
            name="amcl",
            exec_name="amcl",
            parameters=[str(CONFIG / "amcl.yaml"), {**clock, **own}],
            remappings=[]
            if frames.tf == "shared"
            else [("/tf", "tf"), ("/tf_static", "tf_static")],
            **shared,
        ),
        Node(
            package="nav2_lifecycle_manager",
            executable="lifecycle_manager",
            exec_name="amcl_manager",
            parameters=[{**clock, "autostart": True, "node_names": ["amcl"], "bond_timeout": 0.0}],
            **shared,
        ),
    ]
