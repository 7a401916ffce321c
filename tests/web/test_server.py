import csv
import http.client
import io
import json
from contextlib import ExitStack, closing
from urllib.parse import urlsplit

import pytest

pytest.importorskip("aiohttp", reason="needs aiohttp")

from warehouse.errors import InputError
from warehouse.floor.grid import Floor
from warehouse.floor.site import Site
from warehouse.protocol import Stop
from warehouse.protocol.state import TaskState
from warehouse.web.access import Access
from warehouse.web.board import Board
from warehouse.web.server import Server

FLOOR = Floor.from_rows(["...."])
TOKEN = "correct-horse"
IDS = ["007", "=1+1", "-5", " @x", "'quoted", 'a,"b"', "größe"]


class Desk:
    """Notes what the server asks of the fleet."""

    def __init__(self):
        self.asked, self.fault = [], None

    def stop(self, robot):
        self.asked.append(("stop", robot))
        return True

    async def operate(self, order, robot):
        if self.fault:
            raise self.fault
        self.asked.append((order, robot))

    async def page(self, after):
        if self.fault and after:
            raise self.fault
        tasks = [TaskState(name, "done", "=r", (Stop(1, 0), Stop(2, 0))) for name in IDS]
        return tasks[after : after + 3], after + 3


@pytest.fixture
def desk():
    return Desk()


@pytest.fixture
def serve(desk):
    with ExitStack() as servers:

        def start(host="127.0.0.1", port=0, token=""):
            server = Server(Board(Site(FLOOR, FLOOR)), desk, host, port, token)
            return servers.enter_context(closing(server))

        yield start


def ask(server, path, body=None, **headers):
    if isinstance(body, dict):
        body, headers = json.dumps(body), {"Content-Type": "application/json", **headers}
    with closing(http.client.HTTPConnection(urlsplit(server.address).netloc)) as connection:
        connection.request("GET" if body is None else "POST", path, body, headers)
        response = connection.getresponse()
        response.text = response.read().decode("utf-8-sig")
    return response


def test_a_foreign_host_or_origin_is_refused_everywhere(serve, desk):
    server = serve()
    own = server.address.rstrip("/")
    foreign = [{"Host": name} for name in ("other.test", "localhost.other.test", "[", "")]
    foreign += [{"Origin": name} for name in ("http://other.test", "null", "http://127.0.0.1")]
    for headers in foreign:
        for path in ("/", "/tasks.csv", "/api/live"):
            assert ask(server, path, **headers).status in (400, 403)
        assert ask(server, "/api/order", {"order": "stop"}, **headers).status in (400, 403)
    assert ask(server, "/api/live", Origin="http://other.test").status == 403
    assert not desk.asked
    assert ask(server, "/api/order", {"order": "stop"}, Origin=own).status == 200
    assert ask(server, "/", Host="localhost:8000").status == 200


def test_off_loopback_own_names_and_bare_addresses_are_not_foreign():
    assert Access("fleet.test", TOKEN).is_own("Fleet.test:80")
    assert Access("fleet.test", TOKEN).is_own("192.0.2.7:80")
    assert not Access("fleet.test", TOKEN).is_own("other.test:80")
    assert not Access("127.0.0.1", "").is_own("192.0.2.7:80")


@pytest.mark.parametrize("host", ["0.0.0.0", "", "::", "fleet.test"])
def test_any_other_address_than_loopback_needs_a_token(host):
    with pytest.raises(InputError, match="needs a token"):
        Access(host, "")
    with pytest.raises(InputError, match="8 characters"):
        Access(host, "short")


def test_a_token_guards_every_path(serve, desk):
    server = serve(token=TOKEN)
    assert TOKEN not in server.address
    for path in ("/", "/live.js", "/tasks.csv", "/api/live", "/?token=wrong", "/?token=%C3%A4"):
        assert ask(server, path).status == 401
    assert ask(server, "/api/order", {"order": "stop"}).status == 401
    assert not desk.asked
    assert ask(server, "/tasks.csv", Authorization=f"Bearer {TOKEN}").status == 200


def test_a_browser_gives_the_token_once(serve, desk, page):
    server = serve(token=TOKEN)
    page.goto(f"{server.address}?token={TOKEN}")
    page.get_by_text("The scheduler is silent").wait_for()
    assert page.url == server.address
    page.reload()
    with page.expect_response("**/api/order"):
        page.get_by_role("button", name="Emergency stop").click()
    assert desk.asked == [("stop", "")]


def test_a_port_that_cannot_be_used_is_bad_input(serve):
    with pytest.raises(InputError, match="already in use"):
        serve(port=urlsplit(serve().address).port)
    with pytest.raises(InputError, match="65535"):
        serve(port=70_000)


def test_a_malformed_request_is_refused(serve, desk):
    server = serve()
    for path, body in [
        ("/api/order", '{"order": "stop"}'),  # Without its content type.
        ("/api/order", {"order": "remove"}),
        ("/api/order", {"order": "stop", "robot": 7}),
        ("/api/cancel", {"id": "a\0b"}),
        ("/api/add", {}),
        ("/api/add", {"stops": [[1.5, 0]]}),
        ("/api/add", {"stops": [[2**40, 0]]}),
    ]:
        assert ask(server, path, body).status == 400
    assert ask(server, "/api/add", "[", **{"Content-Type": "application/json"}).status == 400
    assert not desk.asked


def test_refusals_and_a_missing_scheduler_are_passed_on(serve, desk):
    server = serve()
    desk.fault = InputError("no robot is called 'x'")
    response = ask(server, "/api/order", {"order": "clear", "robot": "x"})
    assert (response.status, response.text) == (400, "no robot is called 'x'")
    desk.fault = ConnectionError()
    assert ask(server, "/api/order", {"order": "pause"}).status == 503
    assert ask(server, "/tasks.csv").status == 503  # And not the first page alone.


def test_the_export_has_every_task_and_no_formula(serve):
    rows = list(csv.DictReader(io.StringIO(ask(serve(), "/tasks.csv").text)))
    expected = ["007", "'=1+1", "'-5", "' @x", "''quoted", 'a,"b"', "größe"]
    assert [row["id"] for row in rows] == expected
    assert (rows[0]["robot"], rows[0]["stops"]) == ("'=r", "(1,0) (2,0)")
