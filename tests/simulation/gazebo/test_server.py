import os
import subprocess
import sys
import time

import psutil
import pytest

from tests.gazebo import gz_sim_or_skip
from tests.processes import ended
from warehouse.simulation.gazebo.server import GazeboError, GazeboServer


def watch(server):
    """Check the server until that raises. The limit only keeps a broken run from hanging."""
    try:
        for _ in range(2400):
            server.check()
            time.sleep(0.05)
    finally:
        server.close()


def test_a_plugin_that_gz_sim_cannot_load_is_named(monkeypatch, tmp_path):
    gazebo, world = gz_sim_or_skip(monkeypatch), tmp_path / "world.sdf"
    plugin = '<plugin filename="no-such-system" name="none"/>'
    world.write_text(f'<sdf version="1.6"><world name="w">{plugin}</world></sdf>')
    server = GazeboServer(
        gazebo.command("sim", "-s", str(world)), gazebo.environment, tmp_path / "log"
    )
    with pytest.raises(GazeboError, match=r"could not load all .*\[no-such-system\]"):
        watch(server)


@pytest.mark.parametrize(
    ("script", "told"),
    [
        ("echo starting; echo '[Err] no memory'", r": \[Err\] no memory"),
        ("echo starting; echo Welcome", ", and named no error. Its last line was: Welcome"),
        ("true", ""),
    ],
)
def test_a_program_that_ends_is_reported_with_its_last_words(tmp_path, script, told):
    server = GazeboServer(["sh", "-c", f"{script}; exit 3"], {}, tmp_path / "log")
    with pytest.raises(GazeboError, match=f"ended with status 3{told}$"):
        watch(server)


def test_the_server_and_its_children_end_with_a_parent_that_is_killed(tmp_path):
    script = (
        f"import os, pathlib, time; from {GazeboServer.__module__} import GazeboServer; "
        f"kept = GazeboServer(['sh', '-c', 'sleep 999 & wait'], os.environ, "
        f"pathlib.Path('{tmp_path}/log')); time.sleep(999)"
    )
    path = {"PYTHONPATH": os.pathsep.join(sys.path)}
    with subprocess.Popen([sys.executable, "-c", script], env={**os.environ, **path}) as parent:
        children = []
        while parent.poll() is None and "sleep" not in [child.name() for child in children]:
            time.sleep(0.05)
            children = psutil.Process(parent.pid).children(recursive=True)
        parent.kill()
    psutil.wait_procs(children, 60)
    assert children and all(map(ended, children))
