import json
import os
import random
import socket
import subprocess
from contextlib import contextmanager
from pathlib import Path

import pytest
from hypothesis import settings

from tests.web.hands import PATIENCE
from warehouse.ros.runtime import entry
from warehouse.ros.runtime.processes.network import cyclone_environment

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40)
settings.load_profile("seeded")

SHARED = Path(__file__).resolve().parents[2] / "shared"
LOOPBACK = {
    "ROS_AUTOMATIC_DISCOVERY_RANGE": "LOCALHOST",
    "ROS_LOCALHOST_ONLY": "1",
    "GAZEBO_IP": "127.0.0.1",
    "IGN_IP": "127.0.0.1",
    "GAZEBO_MODEL_DATABASE_URI": "",
}


@pytest.fixture(scope="session")
def shared():
    """The folder of public data and outside tools, where it lies beside the checkout."""
    if not (SHARED / "data").is_dir():
        pytest.skip("no shared/data beside the checkout")
    return SHARED


@contextmanager
def _own_domain():
    pytest.importorskip("rclpy", reason="needs ROS 2")
    pytest.importorskip("warehouse_msgs", reason="needs the built messages")
    for domain in random.SystemRandom().sample(range(1, 90), 89):
        with socket.socket(socket.AF_UNIX) as lock, pytest.MonkeyPatch.context() as monkeypatch:
            try:
                lock.bind(f"\0warehouse-test-domain-{domain}")
            except OSError:
                continue
            for name, value in {**LOOPBACK, **cyclone_environment()}.items():
                monkeypatch.setenv(name, value)
            monkeypatch.setenv("ROS_DOMAIN_ID", str(domain))
            monkeypatch.setenv("ROS_PYTHON_CHECK_FIELDS", "1")
            yield domain
            return
    pytest.fail("no ROS domain is free")


@pytest.fixture
def ros_domain():
    """A ROS domain on loopback that no other test has, for this process and its children."""
    with _own_domain() as domain:
        yield domain


@pytest.fixture(scope="module")
def shared_domain():
    """The same, for a fleet that the tests of one file share."""
    with _own_domain() as domain:
        yield domain


@pytest.fixture
def probe(ros_domain):
    """A real node in the test's process."""
    from tests.probe import Probe

    with Probe(ros_domain) as node:
        yield node


@pytest.fixture
def start_node(ros_domain):
    """Start one of our nodes in a process of its own: start_node(kind, namespace, **parameters)."""
    processes = []

    def start(kind, namespace="", **parameters):
        parameters["parent"] = os.getpid()
        spec = {"kind": kind, "namespace": namespace, "parameters": parameters}
        command = [*entry.COMMAND, json.dumps([spec])]
        processes.append(subprocess.Popen(command))
        return processes[-1]

    yield start
    for process in processes:
        process.kill()
        process.wait()


@pytest.fixture(scope="module")
def browser():
    pytest.importorskip("aiohttp", reason="needs aiohttp")
    pytest.importorskip("playwright", reason="needs playwright to drive a browser")
    from benchmarks.web.page import find_chromium, headless_chromium

    if not find_chromium():
        pytest.skip("no chromium on PATH")
    with headless_chromium() as browser:
        yield browser


@pytest.fixture
def page(browser):
    """A browser tab, in which an uncaught error fails the test."""
    page, errors = browser.new_page(viewport={"width": 1280, "height": 800}), []
    page.set_default_timeout(PATIENCE)
    page.on("pageerror", lambda error: errors.append(error))
    yield page
    page.close()
    assert not errors
