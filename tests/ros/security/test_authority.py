"""`warehouse keys`."""

import importlib.util
import shutil

import pytest

from warehouse.cli.main import main

pytestmark = pytest.mark.usefixtures("ros_domain")


def contents(folder):
    return {file: file.read_bytes() for file in folder.rglob("*") if file.is_file()}


@pytest.mark.parametrize(
    ("options", "said"),
    [
        ("--robot fleet", "is the fleet's own"),
        ("--client server", "is the fleet's own"),
        ("--robot a/*", "must be a letter, then letters"),
        ("--robot operator", "already the name of one of the clients"),
        ("--robot agv --vehicle acme/agv", "already the name of one of the robots"),
    ],
)
def test_a_name_that_would_bring_anothers_rights_is_refused(options, said, tmp_path, capsys):
    assert main(["keys", str(tmp_path), *options.split()]) == 2
    assert said in capsys.readouterr().err and not contents(tmp_path)


def test_a_folder_with_other_files_is_left_alone(tmp_path, capsys):
    (tmp_path / "notes.txt").touch()
    assert main(["keys", str(tmp_path)]) == 2 and "is not empty" in capsys.readouterr().err


def test_the_policy_is_printed_and_nothing_is_made(tmp_path, capsys):
    assert main(["keys", str(tmp_path), "--robot", "tb1", "--policy"]) == 0
    assert '<enclave path="/warehouse/robots/tb1">' in capsys.readouterr().out
    assert not contents(tmp_path)


@pytest.mark.skipif(bool(importlib.util.find_spec("sros2")), reason="needs a ROS 2 without sros2")
def test_without_sros2_it_names_the_package(tmp_path, capsys):
    assert main(["keys", str(tmp_path)]) == 2
    assert "ros-$ROS_DISTRO-sros2" in capsys.readouterr().err and not contents(tmp_path)


def test_each_computers_folder_has_one_private_key_which_is_its_own(keys):
    seen = {(keys / "authority/private/ca.key.pem").read_bytes()}
    for name in "server", "clients/operator", "robots/a", "robots/b", "vehicles", "devices":
        files = contents(keys / name)
        [key] = [content for content in files.values() if b"PRIVATE KEY" in content]
        assert key not in seen and not any(file.is_symlink() for file in files)
        seen.add(key)
    assert not any(file.stat().st_mode & 0o077 for file in contents(keys))


def test_a_robot_is_added_without_a_change_to_any_other_key(keys, monkeypatch, capsys, ros_domain):
    before = {
        file: content for file, content in contents(keys).items() if "authority" not in file.parts
    }
    capsys.readouterr()
    monkeypatch.setenv("ROS_DOMAIN_ID", "200")
    assert main(["keys", str(keys), "--robot", "a", "c"]) == 0
    assert [line.strip() for line in capsys.readouterr().out.splitlines() if line[0] == " "] == [
        str(keys / "robots/c")
    ]
    assert before.items() <= contents(keys).items()
    [permissions] = (keys / "robots/c").rglob("permissions.p7s")
    assert f"<id>{ros_domain}</id>" in permissions.read_text()


def test_new_rights_and_a_lost_folder_come_with_the_same_key(keys):
    before = {file: file.read_bytes() for file in keys.rglob("key.pem")}
    shutil.rmtree(keys / "robots/a")
    assert main(["keys", str(keys), "--vehicle", "acme/new"]) == 0
    assert before == {file: file.read_bytes() for file in keys.rglob("key.pem")}
    [permissions] = (keys / "vehicles").rglob("permissions.p7s")
    assert all(f"rt/{name}/grant" in permissions.read_text() for name in ("agv", "new"))


def test_an_authority_that_has_lost_its_key_makes_no_new_one(keys, capsys):
    (keys / "authority/private/ca.key.pem").unlink()
    assert main(["keys", str(keys), "--robot", "c"]) == 2
    assert "has lost its key" in capsys.readouterr().err
