import asyncio
import os
import signal
import threading
import time
from asyncio.base_subprocess import BaseSubprocessTransport

import psutil
import pytest

from tests.processes import ended
from warehouse.ros.launching.signals import keep_exit_statuses


@pytest.fixture(autouse=True)
def as_in_a_launch(monkeypatch):
    monkeypatch.setattr(BaseSubprocessTransport, "send_signal", BaseSubprocessTransport.send_signal)
    keep_exit_statuses()


@pytest.mark.parametrize("status", [0, 3])
def test_a_child_that_has_ended_just_before_a_signal_keeps_its_status(monkeypatch, status):
    signalled, waitpid = threading.Event(), os.waitpid

    def late(*arguments):
        signalled.wait(60)
        return waitpid(*arguments)

    async def run():
        child = await asyncio.create_subprocess_exec("sh", "-c", f"sleep 0.2; exit {status}")
        process = psutil.Process(child.pid)
        while not ended(process):
            time.sleep(0.01)
        child.send_signal(signal.SIGINT)
        signalled.set()
        return await child.wait()

    monkeypatch.setattr(os, "waitpid", late)
    assert asyncio.run(run()) == status


def test_a_running_child_gets_the_signal():
    async def run():
        child = await asyncio.create_subprocess_exec("sleep", "60")
        child.send_signal(signal.SIGTERM)
        return await child.wait()

    assert asyncio.run(run()) == -signal.SIGTERM
