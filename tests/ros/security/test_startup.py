"""Security that is asked for and cannot be had is refused. These keystores have no real keys."""

import os
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import pytest

from warehouse.cli.main import main
from warehouse.errors import InputError
from warehouse.ros.enclaves import Holder
from warehouse.ros.security.label import KeyLabel, read_label, write_label
from warehouse.ros.security.startup import KEY_FILES, enclave_folder, security_variables

COMMANDS = [
    "server --map demo",
    "robot a",
    "vda5050 --broker 127.0.0.1:1 --vehicle acme/agv",
    "rmf",
    "up --robots 1 --no-web",
    "task list",
    "fleet clear",
    "doctor a",
]


@pytest.fixture
def keystore(ros_domain, tmp_path, monkeypatch):
    """keystore(holder) has every file of that holder's, but no key is in them."""
    from warehouse.ros.security.policy import rights_of

    monkeypatch.setenv("ROS_HOME", str(tmp_path))
    monkeypatch.setattr("warehouse.cli.up.on_ending", lambda _: None)

    def make(holder):
        (files := enclave_folder(tmp_path / "key", holder.enclave)).mkdir(parents=True)
        for name in KEY_FILES:
            (files / name).write_text("no key")
        write_label(tmp_path / "key", KeyLabel(holder, ros_domain, (*rights_of(holder),)))
        return tmp_path / "key"

    return make


def test_nothing_is_set_unless_security_is_asked_for(monkeypatch):
    monkeypatch.setenv("ROS_SECURITY_KEYSTORE", "for the commands of sros2")
    monkeypatch.setenv("ROS_SECURITY_ENABLE", "false")
    assert security_variables(None) == {}


@pytest.mark.parametrize("command", COMMANDS)
def test_no_command_ignores_the_option_or_the_environment(command, keystore, monkeypatch, capsys):
    if command.startswith(("rmf", "vda5050")):
        pytest.importorskip("paho" if command != "rmf" else "rmf_door_msgs")
    assert main([*command.split(), "--keystore", "/nowhere"]) == 2
    assert "/nowhere: there is no such keystore" in capsys.readouterr().err
    assert main([*command.split(), "--keystore", ""]) == 2
    monkeypatch.setenv("ROS_SECURITY_ENABLE", "true")
    assert main(command.split()) == 2
    assert "ROS_SECURITY_STRATEGY must be Enforce, not unset" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("enable", "strategy", "said"),
    [
        ("true", "Permissive", "must be Enforce, not Permissive"),
        ("TRUE", "Enforce", "ROS takes 'TRUE' for false"),
        ("true", "Enforce", "ROS_SECURITY_KEYSTORE names no keystore"),
    ],
)
def test_variables_with_which_ros_would_run_open_are_refused(enable, strategy, said, monkeypatch):
    monkeypatch.setenv("ROS_SECURITY_ENABLE", enable)
    monkeypatch.setenv("ROS_SECURITY_STRATEGY", strategy)
    with pytest.raises(InputError, match=said):
        security_variables(None)


def test_a_single_node_refuses_them_too(ros_domain):
    start = "import sys; from warehouse.ros.runtime.entry import main; sys.exit(main('scheduler'))"
    variables = {**os.environ, "ROS_SECURITY_ENABLE": "true"}
    node = subprocess.run(
        [sys.executable, "-c", start], env=variables, capture_output=True, text=True, timeout=120
    )
    assert node.returncode == 2 and "must be Enforce" in node.stderr


def test_an_install_without_security_says_so(keystore):
    from warehouse.client import Client

    maps = Path("/proc/self/maps").read_text().split()
    middleware = [Path(file) for file in set(maps) if "librmw_fastrtps_shared_cpp" in file]
    if "libddsc" in "".join(maps) or not any(
        b"doesn't have the security libraries" in file.read_bytes() for file in middleware
    ):
        pytest.skip("needs a Fast DDS that is built without security, as PyPI's is")
    with pytest.raises(InputError, match="security is asked for, but this ROS 2 has none"):
        Client(keystore=keystore(Holder("clients", "wms")))
    assert "ROS_SECURITY_ENABLE" not in os.environ


def test_a_key_of_another_holder_domain_or_release_is_refused(keystore, ros_domain):
    folder = keystore(holder := Holder("vehicles", robots=("agv",)))
    label = read_label(folder)
    for changed, wanted, said in (
        (label, Holder("robots", "a"), "has the key of vehicles, not that of robots/a"),
        (label, replace(holder, robots=("agv", "new")), "no rights for new"),
        (
            replace(label, domain=200),
            holder,
            f"is for ROS_DOMAIN_ID 200, and here it is {ros_domain}",
        ),
        (replace(label, rights=label.rights[1:]), holder, "lacks rights that this release needs"),
    ):
        write_label(folder, changed)
        with pytest.raises(InputError, match=said):
            security_variables(folder, wanted)


def test_a_missing_enclave_or_file_is_named(keystore):
    folder = keystore(holder := Holder("robots", "a"))
    with pytest.raises(InputError, match="not one computer's keystore.*name robots/a"):
        security_variables(folder.parent, holder)
    (enclave_folder(folder, holder.enclave) / "key.pem").unlink()
    with pytest.raises(InputError, match="key.pem cannot be read"):
        security_variables(folder, holder)
    (folder / "key.json").unlink()
    with pytest.raises(InputError, match="has no key for enclave /elsewhere"):
        security_variables(folder, enclave="/elsewhere")


def test_a_key_whose_permissions_were_edited_is_refused_by_dds(keys):
    assert security_variables(keys / "robots/a")
    file = enclave_folder(keys / "robots/a", "/warehouse/robots/a") / "permissions.p7s"
    file.write_bytes(file.read_bytes().replace(b"rt/a/*", b"rt/*"))
    with pytest.raises(InputError, match="ROS refuses this key"):
        security_variables(keys / "robots/a")


def test_a_robot_with_a_key_does_not_take_its_pose_from_the_shared_tf(keys, tmp_path):
    command = f"-m warehouse robot a --keystore {keys}/robots/a --set base.pose_source=tf"
    robot = subprocess.run(
        [sys.executable, *command.split()], capture_output=True, text=True, timeout=120
    )
    assert robot.returncode == 2 and "frames.tf must be own or relayed" in robot.stderr
