"""Order lines, from their file to the page at a stop, against a real `warehouse up`."""

import csv
import io
import json
import shutil
from pathlib import Path

from tests.serving import OPERATE, TOKENS, serving, until
from tests.web.hands import Hands
from warehouse.cli.main import main

EXAMPLE = Path(__file__).resolve().parents[2] / "examples" / "picking"
LINES = "Order,SKU,Qty,Bin,Confirm,Pack\nS1,bolt,3,A-08,yes,PACK\nS1,nut,4,A-01,yes,PACK\n"


def test_a_picker_sees_what_to_pick_and_into_which_slot(ros_domain, page, tmp_path):
    shutil.copytree(EXAMPLE, tmp_path, dirs_exist_ok=True)
    site = tmp_path / "site.yaml"
    site.write_text(site.read_text().replace("dwell: 8", "dwell: 8, holds: 2"))
    for name, text in ("tokens", TOKENS), ("robots", "col,row\n1,1\n"), ("lines", LINES):
        (tmp_path / f"{name}.csv").write_text(text)
    options = "--map site.yaml --hardware cart.yaml --robots robots.csv --tasks 0 --rate 6"
    with serving(tmp_path, f"up {options} --web-token-file tokens.csv") as fleet:
        assert main(["task", "add", "--file", str(tmp_path / "lines.csv"), "--timeout", "240"]) == 0
        follower = {"id": "S2", "after": "S1", "data": {"lot": 7}, "stops": [{"station": "B-01"}]}
        assert until(lambda: fleet.api("tasks", follower).status < 300)
        assert fleet.api("tasks", follower | {"id": "S3", "after": ["S9"]}).status == 400
        hands = Hands(page)
        for station, pick in ("A-01", "Qty 4 · SKU nut"), ("A-08", "Qty 3 · SKU bolt"):
            page.goto(f"{fleet.address}?token={OPERATE}#station/{station}")
            hands.sees("#here-data", pick)
            hands.sees("#here-slot", "Slot 1")
            hands.press("Confirm", within="#station-page")
        until(lambda: fleet.api("tasks/S2").json["state"] == "done")
        packed = fleet.api("tasks/S1").json["stops"][-1]
        assert (packed["group"], packed["dwell"], packed["served"]) == ("PACK", 8, True)

        page.goto(f"{fleet.address}?token={OPERATE}#station/{packed['station']}")
        hands.sees("#stock-count", "holds 1 of 2")
        hands.press("One was taken")
        until(lambda: fleet.api(f"stations/{packed['station']}").json["loads"] == 0)
        assert main(["fleet", "stock", packed["station"], "3"]) == 2
        export = page.request.get(f"{fleet.address}tasks.csv").body().decode("utf-8-sig")
        order, after = csv.DictReader(io.StringIO(export))
        assert json.loads(order["stop_data"])[0] == {"Qty": "3", "SKU": "bolt"}
        assert (after["after"], json.loads(after["data"])) == ("S1", {"lot": 7})

        hands.follow("Add")
        page.get_by_label("Station", exact=True).select_option(label="PACK (any)")
        hands.press("Add stop")
        assert page.get_by_label("Stand, s").input_value() == ""  # The station's own holds.
        hands.press("Add the task")
        [task] = until(lambda: fleet.api("tasks?search=web-").json["tasks"])
        assert task["stops"][0]["group"] == "PACK"
