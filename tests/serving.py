"""HTTP to our own web server, and a real `warehouse up` behind it."""

import http.client
import json
import os
import signal
import socket
import subprocess
import sys
import time
from contextlib import closing, contextmanager
from pathlib import Path
from urllib.parse import urlsplit

import pytest

OPERATE, VIEW = "correct-horse", "only-looking"
TOKENS = f"name,role,token\nanna,operate,{OPERATE}\nwall,view,{VIEW}\n"


def bearer(token):
    return {"Authorization": f"Bearer {token}"}


@contextmanager
def responding(address, path, body=None, **headers):
    """With a body it is a POST."""
    if isinstance(body, dict):
        body, headers = json.dumps(body), {"Content-Type": "application/json", **headers}
    with closing(http.client.HTTPConnection(urlsplit(address).netloc)) as connection:
        connection.request("GET" if body is None else "POST", path, body, headers)
        yield connection.getresponse()


def ask(address, path, body=None, **headers):
    with responding(address, path, body, **headers) as response:
        response.text = response.read().decode("utf-8-sig")
    if "json" in response.getheader("Content-Type", ""):
        response.json = json.loads(response.text)
    return response


def until(find, patience=300):
    """Return what `find` finds. The limit only keeps a broken run from hanging."""
    deadline = time.monotonic() + patience
    while time.monotonic() < deadline:
        try:
            if found := find():
                return found
        except ConnectionError:
            pass
        time.sleep(0.1)
    pytest.fail("the awaited condition never came")


class Command:
    """One of ours, which says where it serves a page."""

    def __init__(self, process, log):
        self._process = process

        def announced():
            assert process.poll() is None, log.read_text()
            return [word for word in log.read_text().split() if word.startswith("http")]

        self.address = until(announced)[0]

    def api(self, path, body=None, token=OPERATE):
        path = path if path.startswith("/") else f"/api/v1/{path}"
        return ask(self.address, path, body, **bearer(token))

    def pid(self, name):
        pid = self._process.pid
        for child in Path(f"/proc/{pid}/task/{pid}/children").read_text().split():
            if Path(f"/proc/{child}/cmdline").read_text().endswith(f"\0{name}\0"):
                return int(child)
        pytest.fail(f"no process is called {name}")

    def kill(self, name):
        """Kill one of the processes of this run. `up` starts it again."""
        os.kill(self.pid(name), signal.SIGKILL)


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as free:
        return free.getsockname()[1]


@contextmanager
def serving(folder, arguments, port=None):
    port = port or free_port()
    command = [sys.executable, "-m", "warehouse", *arguments.split(), "--web-port", str(port)]
    log = folder / f"{port}.log"
    with log.open("w") as file, subprocess.Popen(command, cwd=folder, stderr=file) as process:
        try:
            yield Command(process, log)
        finally:
            process.send_signal(signal.SIGINT)
