"""A server and its robots as separate processes, behind a real nginx with a path and TLS."""

import json
import os
import shutil
import signal
import subprocess
import sys
from contextlib import ExitStack, contextmanager

import psutil
import pytest

from tests.processes import suspended
from tests.serving import OPERATE, TOKENS, VIEW, free_port, serving, until
from tests.web.hands import Hands
from warehouse.resources import CONFIG, WORLDS

WAREHOUSE = [sys.executable, "-m", "warehouse"]
NGINX = shutil.which("nginx", path=f"{os.environ['PATH']}:/usr/sbin")
NAME, PATH = "fleet.localhost", "/warehouse/"
LATER = "slider => { slider.valueAsNumber += 0.2; slider.dispatchEvent(new Event('input')) }"
pytestmark = pytest.mark.skipif(not NGINX, reason="needs nginx")


@contextmanager
def running(command, **options):
    with psutil.Popen(command, **options) as process:
        try:
            yield process
        finally:
            process.send_signal(signal.SIGINT)


@contextmanager
def proxy(folder, port, upstream):
    """With the shipped file, in which only the ports and the certificate are changed."""
    secret = pytest.importorskip("trustme").CA().issue_cert(NAME)
    secret.private_key_and_cert_chain_pem.write_to_path(pem := folder / "fleet.pem")
    server = (CONFIG / "nginx.conf").read_text().replace(":8080", f":{upstream}")
    server = server.replace("listen 443", f"listen 127.0.0.1:{port}")
    server = server.replace("/etc/ssl/private/fleet.pem", str(pem))
    paths = ("client_body", "proxy", "fastcgi", "uwsgi", "scgi")
    scratch = "".join(f"{kind}_temp_path {folder}/{kind};" for kind in paths)
    main = f"daemon off; master_process off; pid {folder}/nginx.pid; events {{}}"
    (folder / "nginx.conf").write_text(f"{main} http {{ access_log off; {scratch}\n{server} }}")
    with running([NGINX, "-e", "stderr", "-c", folder / "nginx.conf"]):
        yield


def robot_node(launcher):
    [node] = [child for child in launcher.children() if child.cmdline()[-1] == "robot"]
    return node.pid


def work_through_the_proxy(page, public):
    """Sign in, add a task, and use the emergency stop."""
    hands = Hands(page)
    page.goto(public)
    page.get_by_label("needs a token").fill(OPERATE)
    hands.press("Sign in")
    for name in "ab":
        hands.sees(f"#robots li:has(.title:text-is('{name}'))", "%")
    hands.press("Emergency stop")
    hands.press("Clear the stop")
    hands.follow("Add")
    for station in "outbound", "inbound":
        page.get_by_label("Station", exact=True).select_option(station)
        hands.press("Add stop")
    hands.press("Add the task")
    hands.sees("#toast", "Task web-")
    links = page.evaluate("fetch('api/v1/tasks?limit=1').then((answer) => answer.json())")
    assert links["next"].startswith(f"{PATH}api/v1/tasks?")
    [cookie] = page.context.cookies()
    assert cookie["secure"] and cookie["path"] == PATH.rstrip("/")


def find_the_cause(page, public, frozen):
    """From the console alone."""
    hands = Hands(page)
    page.goto(public)
    hands.follow("History")
    for text in "the scheduler was shut down", "the traffic node ended, and started again":
        hands.sees("#log li", text)
    page.locator("#log li", has_text=f"{frozen} is silent").last.get_by_text("Watch").click()
    hands.sees("header", "Replay, not live")
    page.get_by_role("button", name=f"{frozen} is silent").last.click()  # The replay halts there.
    hands.sees("#alerts li", f"{frozen} is silent")
    row, slider = page.locator("#robots li.chosen", has_text="silent"), page.locator("#moment")
    until(lambda: row.count() or slider.evaluate(LATER), 60)
    assert page.url.startswith(f"{public}past?")


def test_a_night_with_faults_is_found_watched_packed_and_restored(
    browser, start_node, tmp_path, monkeypatch
):
    monkeypatch.setenv("ROS_HOME", str(tmp_path))
    (tmp_path / "robots.csv").write_text("name,x,y\na,1.2,1.2\nb,2.8,1.2\n")
    (tmp_path / "tokens.csv").write_text(TOKENS)
    site = shutil.copy(WORLDS / "demo.yaml", tmp_path / "site.yaml")
    port, upstream = free_port(), free_port()
    public = f"https://{NAME}:{port}{PATH}"
    server = f"server --map site.yaml --web-token-file tokens.csv --web-public-url {public}"
    start_node("simulator", robots=str(tmp_path / "robots.csv"), rate=1.0)
    with ExitStack() as stack:
        stack.enter_context(proxy(tmp_path, port, upstream))
        robots = {
            name: stack.enter_context(running([*WAREHOUSE, "robot", name, "--x", x, "--y", "1.2"]))
            for name, x in (("a", "1.2"), ("b", "2.8"))
        }
        page = stack.enter_context(browser.new_context(ignore_https_errors=True)).new_page()
        with serving(tmp_path, f"{server} --state first", upstream) as fleet:
            work_through_the_proxy(page, public)
            [task] = until(lambda: fleet.api("tasks?state=active").json["tasks"])
            frozen = task["robot"]
            until(lambda: fleet.api(f"robots/{frozen}").json["x"] > 5)

            # A saved site is taken while the robot drives, and no process is restarted for it.
            nodes = list(map(fleet.pid, ("scheduler", "traffic", "web")))
            site.write_text(
                site.read_text().replace("stations:", "stations:\n  new: {x: 7.3, y: 2.5}")
            )
            page.get_by_label("Station", exact=True).select_option("new")
            until(
                lambda: fleet.api("tasks", {"id": "n", "stops": [{"station": "new"}]}).status < 300
            )
            until(lambda: fleet.api("tasks/n").json["state"] == "done")
            assert nodes == list(map(fleet.pid, ("scheduler", "traffic", "web")))

            with suspended(robot_node(robots[frozen])):
                until(lambda: fleet.api(f"robots/{frozen}").json["silent"])
                fleet.kill("traffic")
                until(lambda: fleet.api("log?kind=restart&search=traffic").json["entries"])
            subprocess.run([*WAREHOUSE, "fleet", "backup", tmp_path / "spare"], check=True)

        with serving(tmp_path, f"{server} --state first", upstream) as fleet:
            until(lambda: len(fleet.api("log?search=scheduler+started").json["entries"]) == 2)
            find_the_cause(page, public, frozen)

        pack = [*WAREHOUSE, "fleet", "pack", "night.html", "--state", "first"]
        subprocess.run(pack, cwd=tmp_path, check=True)
        packed = (tmp_path / "night.html").read_text()
        assert OPERATE not in packed and VIEW not in packed
        page.goto((tmp_path / "night.html").as_uri())
        page.get_by_role("button", name=f"{frozen} is silent").first.click()
        Hands(page).sees("#alerts li", f"{frozen} is silent")
        assert json.loads(page.text_content("#trace"))["settings"]["base"]["radius"]

        # The robots go on with a spare server, which has only the backup.
        with serving(tmp_path, f"{server} --state spare", upstream) as fleet:
            until(lambda: fleet.api(f"tasks/{task['id']}").json.get("state") == "done")
            assert fleet.api(f"alerts?search={frozen}+is+silent").json["alerts"]
