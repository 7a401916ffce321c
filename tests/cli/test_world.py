from xml.etree.ElementTree import fromstring, parse

import yaml

from warehouse.cli.main import main


def models(root):
    return [model.get("name") for model in root.iter("model")]


def test_the_world_goes_to_standard_output_or_to_a_file(capsys, tmp_path):
    assert main(["world", "--robots", "0"]) == 0
    assert models(fromstring(capsys.readouterr().out)) == ["ground", "walls"]
    assert main(["world", "--robots", "1", "--output", str(tmp_path / "w.world")]) == 0
    assert models(parse(tmp_path / "w.world")) == ["ground", "walls", "robot_0"]
    assert main(["world", "--output", str(tmp_path / "none" / "w.world")]) == 2


def test_it_writes_either_gazebos_plugins(capsys):
    for gazebo, prefix in (("classic", "libgazebo_ros_"), ("gz-sim", "gz-sim-")):
        assert main(["world", "--gazebo", gazebo]) == 0
        plugins = fromstring(capsys.readouterr().out).findall(".//model//plugin")
        assert plugins and all(each.get("filename").startswith(prefix) for each in plugins)


def test_the_bridges_file_leads_gz_sims_topics_to_the_robots_own(capsys, tmp_path):
    options = ["world", "--robots", "1", "--hardware", "rough", "--bridge", str(tmp_path / "b")]
    assert main(options) == 0 and "gz-sim-diff-drive-system" in capsys.readouterr().out
    entries = yaml.safe_load((tmp_path / "b").read_text())
    assert {entry["ros_topic_name"]: entry["ros_type_name"] for entry in entries} == {
        "/clock": "rosgraph_msgs/msg/Clock",
        "/robot_0/cmd_vel": "geometry_msgs/msg/TwistStamped",
        "/robot_0/scan": "sensor_msgs/msg/LaserScan",
        "/robot_0/odom": "nav_msgs/msg/Odometry",
    }
    assert main([*options, "--gazebo", "classic"]) == 2
