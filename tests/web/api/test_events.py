import json
from contextlib import suppress
from http.client import HTTPException

from tests.serving import OPERATE, bearer, responding, until


def follow(fleet, events):
    """Yield after each event that is added, until the connection breaks."""
    last = events[-1]["number"] if events else 0
    headers = {"Accept": "text/event-stream", "Last-Event-ID": str(last), **bearer(OPERATE)}
    with (
        suppress(ConnectionError, HTTPException),
        responding(fleet.address, "/api/v1/events", **headers) as stream,
    ):
        for line in stream:
            if line.startswith(b"data: "):
                events.append(json.loads(line[6:]))
                yield


def test_a_client_that_is_cut_off_across_a_restart_misses_no_event(fleet):
    names, events = [f"t{number}" for number in range(4)], []
    tasks = [{"id": name, "stops": [{"col": 3 + 4 * n, "row": 9}]} for n, name in enumerate(names)]
    assert fleet.api("batches", {"tasks": tasks}).status == 200
    for _ in follow(fleet, events):
        if len(events) == 2:
            fleet.kill("scheduler")
            fleet.kill("web")

    def all_done():
        return sorted(event["id"] for event in events if event["state"] == "done") == names

    assert not all_done()
    until(lambda: any(all_done() for _ in follow(fleet, events)))
    assert [event["number"] for event in events] == list(range(1, len(events) + 1))
    page = fleet.api("events").json
    assert page["events"] == events and fleet.api(page["next"]).json["events"] == []
    assert fleet.api(f"events?after={len(events) + 1}").status == 409
