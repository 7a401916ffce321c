import subprocess
import sys

import pytest

from warehouse import __version__
from warehouse.cli.main import COMMANDS

WITHOUT_ROS = """
import sys
sys.modules.update(dict.fromkeys(("rclpy", "warehouse_msgs", "std_msgs", "geometry_msgs")))
from warehouse.cli.main import main
for arguments in sys.argv[1:]:
    try:
        print("status", main(arguments.split()))
    except SystemExit as end:
        print("status", end.code)
"""


def without_ros(*commands):
    command = [sys.executable, "-c", WITHOUT_ROS, *commands]
    return subprocess.run(command, capture_output=True, text=True, check=True)


def test_help_and_the_version_need_no_ros():
    printed = without_ros("--version", *(f"{name} --help" for name in COMMANDS)).stdout
    assert printed.startswith(f"warehouse {__version__}\n")
    assert printed.count("status 0") == 1 + len(COMMANDS)


def test_without_ros_each_command_that_needs_it_says_so_in_one_line():
    commands = "up", "server --map demo", "robot a", "task list", "fleet stop", "doctor a"
    result = without_ros(*commands)
    assert result.stdout == "status 2\n" * len(commands)
    assert ["[ros]" in line for line in result.stderr.splitlines()] == [True] * len(commands)


@pytest.mark.parametrize(
    "command",
    ["simulate", pytest.param("up --no-web --rate max --exit-when-done", marks=pytest.mark.slow)],
)
def test_no_file_in_the_current_folder_is_taken_for_a_library(ros_domain, tmp_path, command):
    for name in "coverage", "yaml", "json", "rclpy":
        (tmp_path / f"{name}.py").write_text("raise SystemExit('imported')")
    arguments = [*command.split(), "--robots", "1", "--tasks", "1"]
    subprocess.run([sys.executable, "-m", "warehouse", *arguments], cwd=tmp_path, check=True)
