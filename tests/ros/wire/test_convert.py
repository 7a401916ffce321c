import dataclasses

import numpy as np
import pytest

pytest.importorskip("warehouse_msgs", reason="needs the built messages")

from rclpy.serialization import deserialize_message, serialize_message  # noqa: E402

from warehouse import protocol  # noqa: E402
from warehouse.ros.wire import convert  # noqa: E402
from warehouse.site.grid.floor import Floor


@pytest.mark.parametrize(
    "kind", [kind for kind in vars(protocol).values() if dataclasses.is_dataclass(kind)]
)
def test_each_record_has_a_message_with_the_same_fields(kind):
    fields = convert.message_type(kind).get_fields_and_field_types()
    assert list(fields) == [field.name for field in dataclasses.fields(kind)]


def test_whole_and_numpy_numbers_arrive_intact():
    task = protocol.Task("007", (protocol.Stop(np.int64(1), 2, dwell=3),), load=np.float32(1.5))
    sent = protocol.TaskList("r", 2**41, 0, (task,))
    message = convert.to_message(sent)
    received = deserialize_message(serialize_message(message), type(message))
    assert convert.from_message(protocol.TaskList, received) == sent


def test_a_turned_floor_becomes_an_occupancy_grid():
    floor = Floor(Floor.from_rows([".@.", "..@"]).free, 0.05, (1.5, -2.0, 0.7))
    grid = convert.to_occupancy_grid(floor)
    assert list(grid.data) == [0, 0, 100, 0, 100, 0]
    assert grid.info.resolution == pytest.approx(0.05)
    assert convert.read_pose(grid.info.origin) == pytest.approx(floor.origin)
