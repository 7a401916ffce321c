from xml.etree.ElementTree import fromstring

import yaml

from warehouse.inputs.config import load_settings
from warehouse.inputs.problem import load_problem
from warehouse.simulation.gazebo.channels import stepped_bridge
from warehouse.simulation.gazebo.models.gz_sim import GzSim
from warehouse.simulation.gazebo.models.world import world_sdf


def test_the_bridge_carries_exactly_the_topics_that_the_worlds_plugins_use():
    settings = load_settings()
    problem = load_problem(settings.base, "demo", "2", "0")
    world = fromstring(world_sdf(problem.site, problem.robots, settings, GzSim()))
    used = [each.text for each in world.iter() if each.tag.endswith("topic")]
    carried = yaml.safe_load(stepped_bridge(problem.profiles(settings)))
    assert sorted(used) == sorted(entry["gz_topic_name"] for entry in carried)
