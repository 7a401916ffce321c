import math

import pytest

from warehouse.adapters.vda5050.outbox import OrderNode, Outbox, VehicleOrder
from warehouse.inputs.config import load_settings


def everything(version, **settings):
    said, own = [], {f"vda5050.{key}": value for key, value in settings.items()}
    outbox = Outbox("acme/v", load_settings(overrides=own), lambda *sent: said.append(sent))
    outbox.speak(version)
    pick = outbox.action("pick", "a", "HARD", {"loadType": "EPAL", "height": 1.5})
    last = OrderNode(1, 0, 3 * math.pi, 0.5, backwards=True, rigid=True)
    base, horizon = (OrderNode(0, 0, actions=(pick,)), last), [OrderNode(2, 0, speed=1.0)]
    outbox.push(VehicleOrder("o", base, horizon, update=3, first=4), 0.0)
    outbox.init_position((1.0, 0.0, 0.0), "hall")
    outbox.instant("startPause")
    return said


@pytest.mark.parametrize("version", ["2.1.0", "3.0.0"])
def test_every_kind_of_message_is_valid_by_the_schemas(shared, version):
    from benchmarks.vehicles.judge import schema_faults

    if version == "3.0.0" and not (shared / "data/vda5050/3.0.0").is_dir():
        pytest.skip("no schemas of 3.0.0 in shared/data/vda5050")
    assert schema_faults(said := everything(version), shared / "data/vda5050") == (3, [])
    del said[0][1]["edges"][0]["edgeId"]
    assert schema_faults(said, shared / "data/vda5050")[1]


@pytest.mark.parametrize("version", ["2.0.0", "2.1.0", "3.0.0"])
def test_by_default_each_node_has_a_theta_and_a_tolerance_in_the_texts_spelling_alone(version):
    (_, order), (_, instant), _ = everything(version)
    keys = {"x", "y", "theta", "mapId", "allowedDeviationXY", "allowedDeviationTheta"}
    assert all(node["nodePosition"].keys() == keys for node in order["nodes"])
    assert instant.keys() & {"actions", "instantActions"} == {"actions"}


def test_version_3_has_its_own_names_and_no_blocking_instant_action():
    (_, order), (_, located), (_, paused) = everything("3.0.0")
    assert order["nodes"][1]["nodePosition"]["allowedDeviationXY"] == {
        "a": 0.05,
        "b": 0.05,
        "theta": 0,
    }
    edge = order["edges"][0]
    assert edge["maximumSpeed"] == 0.5 and not {"startNodeId", "rotationAllowed"} & edge.keys()
    assert located["actions"][0]["actionType"] == "initializePosition"
    assert paused["actions"][0]["blockingType"] == "NONE"


def test_settings_choose_the_other_spellings():
    other = {"actions_key": "instantActions", "old_deviation_key": True}
    (_, order), (_, instant), _ = everything("2.0.0", text_values=True, **other)
    assert order["nodes"][0]["actions"][0]["actionParameters"][1]["value"] == "1.5"
    assert "allowedDeviationXy" in order["nodes"][0]["nodePosition"] and "actions" not in instant
