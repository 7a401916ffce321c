from xml.etree.ElementTree import fromstring

import pytest

from warehouse.inputs.config import load_settings
from warehouse.simulation.gazebo.models.urdf import robot_urdf


@pytest.mark.parametrize(
    ("hardware", "links"),
    [
        ("default", ["r/base_link", "r/laser"]),
        ("turtlebot3_jazzy", ["r/base_footprint", "r/base_scan"]),
        ("turtlebot4_humble", ["base_link", "rplidar_link"]),
    ],
)
def test_a_urdf_has_the_profiles_size_frames_and_mounting(hardware, links):
    settings = load_settings(None, hardware)
    robot = fromstring(robot_urdf("r", settings, (1, 0, 0)))
    assert [link.get("name") for link in robot.findall("link")] == links
    assert [robot.find(f"joint/{end}").get("link") for end in ("parent", "child")] == links
    assert float(robot.find(".//collision//cylinder").get("radius")) == settings.base.radius
    assert float(robot.find("joint/origin").get("xyz").split()[0]) == settings.lidar.x
