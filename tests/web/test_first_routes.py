import csv
import io

from tests.serving import ask
from warehouse.errors import InputError
from warehouse.protocol import Stop
from warehouse.protocol.state import TaskState

IDS = ["007", "=1+1", "-5", " @x", "'quoted", 'a,"b"', "größe"]
TASKS = [TaskState(name, "done", "=r", (Stop(1, 0), Stop(2, 0))) for name in IDS]


def test_a_malformed_request_is_refused(desk):
    with desk.serve() as server:
        for path, body in [
            ("/api/order", '{"order": "stop"}'),  # Without its content type.
            ("/api/order", {"order": "remove"}),
            ("/api/order", {"order": "stop", "robot": 7}),
            ("/api/cancel", {"id": "a\0b"}),
            ("/api/add", {}),
            ("/api/add", {"stops": [[1.5, 0]]}),
            ("/api/add", {"stops": [[2**40, 0]]}),
            ("/api/add", {"stops": [[1, 0]], "id": "dropped"}),
        ]:
            assert ask(server.address, path, body).status == 400
        as_json = {"Content-Type": "application/json"}
        assert ask(server.address, "/api/add", "[", **as_json).status == 400
    assert not desk.asked


def test_refusals_and_a_missing_scheduler_are_passed_on(desk):
    desk.tasks, desk.fault = TASKS, InputError("no robot is called 'x'")
    with desk.serve() as server:
        response = ask(server.address, "/api/order", {"order": "clear", "robot": "x"})
        assert (response.status, response.text) == (400, "no robot is called 'x'")
        desk.fault = ConnectionError()
        assert ask(server.address, "/api/order", {"order": "pause"}).status == 503
        assert ask(server.address, "/tasks.csv").status == 503  # And not the first page alone.


def test_the_export_has_every_task_and_no_formula(desk):
    desk.tasks = TASKS
    with desk.serve() as server:
        rows = list(csv.DictReader(io.StringIO(ask(server.address, "/tasks.csv").text)))
    expected = ["007", "'=1+1", "'-5", "' @x", "''quoted", 'a,"b"', "größe"]
    assert [row["id"] for row in rows] == expected
    assert (rows[0]["robot"], rows[0]["stops"]) == ("'=r", "(1,0) (2,0)")
