import pytest

from warehouse.errors import InputError
from warehouse.inputs.events import Event, EventKind, read_events
from warehouse.inputs.problem import load_problem
from warehouse.settings.hardware import BaseSettings


@pytest.fixture
def read(tmp_path):
    def events(rows):
        (tmp_path / "events.csv").write_text(f"time,event,robot,task,col,row\n{rows}\n")
        return read_events(tmp_path / "events.csv", load_problem(BaseSettings()))

    return events


def test_events_come_in_order_of_time(read):
    assert read("9,Cancel,,task_1,,\n2.5,box,,,3,4\n9,stop,,,,") == [
        Event(2.5, EventKind.BOX, cell=(3, 4)),
        Event(9, EventKind.CANCEL, "task_1"),
        Event(9, EventKind.STOP),
    ]


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("-1,box,,,1,1", "time must be at least 0"),
        ("1,,,,1,1", "event is missing"),
        ("1,explode,,,1,1", "event must be one of"),
        ("1,box,,,,", "no place is given"),
        ("1,close,,,99,1", "outside the map"),
        ("1,break,,,2,2", "is no charger"),
        ("1,unload,,,,", "robot is missing"),
        ("1,stop,robot_9,,,", "there is no robot robot_9"),
        ("1,confirm,,nope,,", "there is no task nope"),
    ],
)
def test_a_mistake_is_named_with_its_line(read, row, cause):
    with pytest.raises(InputError, match=f"line 2: .*{cause}"):
        read(row)
