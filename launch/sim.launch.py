"""A simulated fleet: in the Gazebo that is installed, or else in the built-in simulator."""

from launch import LaunchDescription

from warehouse.ros.launching.actions import simulation
from warehouse.ros.launching.actions.arguments import SERVER, SETTINGS, describe, keystore

ARGUMENTS = {
    "map": ("demo", "demo, paper, aisles, or a map or site file"),
    "robots": ("4", "So many robots on random cells, or a file of robots"),
    "tasks": ("12", "So many tasks on random cells, or a file of tasks"),
    "columns": ("", "HEADING=FIELD for that file, parted by semicolons"),
    "seed": ("0", "Of the random robots and tasks"),
    "simulator": ("gazebo", "gazebo (gz-sim or Classic, whichever is installed) or builtin"),
    "amcl": ("false", "Let odometry drift, and start Nav2's AMCL for each robot"),
    "driver": ("", "own, or nav2 to start Nav2's controller server; if empty, each profile's"),
    "nav2_params": ("", "A file of parameters for Nav2's servers, on top of config/nav2.yaml"),
    "rate": ("1", "A multiple of real time, or max unless with Gazebo Classic or Nav2"),
    "gui": ("auto", "Open Gazebo's window: true, false, or auto for if there is a display"),
    "rviz": ("auto", "Open rviz2: true, false, or auto for if there is a display"),
    "exit_when_done": ("false", "End when no task is left"),
    "report": ("", "A file for the run's figures, written as JSON at the end"),
    "state": ("", "A folder that keeps tasks and learned distances between runs"),
    **keystore("The simulation's"),
    **SETTINGS,
    **SERVER,
    "web_port": ("0", "The web page's port; 0 is any free one"),
}


def generate_launch_description() -> LaunchDescription:
    return describe(ARGUMENTS, simulation.actions)
