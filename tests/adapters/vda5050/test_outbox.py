import math

import pytest

from warehouse.adapters.vda5050.outbox import OrderNode, Outbox, VehicleOrder, action
from warehouse.inputs.config import load_settings


def everything(version, key="auto"):
    said, settings = [], load_settings(overrides={"vda5050.actions_key": key})
    outbox = Outbox("acme/v", settings, lambda topic, message: said.append((topic, message)))
    outbox.version, pick = version, action("pick", "a", "HARD", {"loadType": "EPAL", "height": 1.5})
    base = OrderNode(0, 0, actions=(pick,)), OrderNode(1, 0, 3 * math.pi, 0.5, backwards=True)
    outbox.push(
        VehicleOrder("o", base, horizon=[OrderNode(2, 0, speed=1.0)], update=3, first=4), 0.0
    )
    outbox.instant("initPosition", x=1.0, mapId="hall")
    return said


@pytest.mark.parametrize("version", ["2.0.0", "2.1.0"])
def test_every_kind_of_message_is_valid_by_the_schemas(shared, version):
    from benchmarks.vehicles.judge import schema_faults

    assert schema_faults(everything(version), shared / "data/vda5050") == (2, [])
    assert schema_faults(everything(version, "instantActions"), shared / "data/vda5050")[1]


@pytest.mark.parametrize(
    ("version", "key", "keys"),
    [
        ("2.1.0", "auto", {"actions"}),
        ("2.0.0", "auto", {"actions", "instantActions"}),
        ("2.0.0", "actions", {"actions"}),
    ],
)
def test_only_a_vehicle_of_2_0_gets_the_other_key_unasked(version, key, keys):
    assert everything(version, key)[1][1].keys() & {"actions", "instantActions"} == keys
