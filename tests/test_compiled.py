"""numba's cache may be damaged or out of reach. Each run is a process of its own."""

import os
import subprocess
import sys

import pytest

PROGRAM = """
from warehouse.compiled import kernel

@kernel
def double(value):
    return 2 * value

print(double(21), len(double.stats.cache_hits))
"""


@pytest.fixture
def run(tmp_path):
    """Returns whether the kernel came from the cache."""
    (tmp_path / "program.py").write_text(PROGRAM)

    def start(**changes):
        environment = {**os.environ, "NUMBA_CACHE_DIR": "", **changes}
        command = [sys.executable, tmp_path / "program.py"]
        answer, hits = subprocess.check_output(command, env=environment, text=True).split()
        assert answer == "42"
        return hits == "1"

    return start


@pytest.mark.parametrize("share", [pytest.param(0, marks=pytest.mark.slow), 0.5])
@pytest.mark.parametrize("suffix", ["nbi", "nbc"])
def test_a_damaged_cache_file_is_replaced(run, tmp_path, suffix, share):
    run()
    [file] = tmp_path.glob(f"__pycache__/*.{suffix}")
    os.truncate(file, int(file.stat().st_size * share))
    assert (run(), run()) == (False, True)


def test_with_a_read_only_install_and_home_the_cache_goes_to_the_temporary_folder(run, tmp_path):
    (tmp_path / "__pycache__").touch()  # Not even root can make a folder there.
    places = dict.fromkeys(("HOME", "XDG_CACHE_HOME", "WAREHOUSE_CACHE"), os.devnull)
    assert [run(**places, TMPDIR=str(tmp_path)) for _ in range(2)] == [False, True]
    assert list(tmp_path.glob("warehouse-cache-*/*/*.nbi"))


def test_a_kernel_is_compiled_anew_when_one_that_it_calls_has_changed(tmp_path):
    header = "from warehouse.compiled import kernel\n"
    (tmp_path / "outer.py").write_text(
        f"{header}from inner import inner\n@kernel\ndef outer(): return inner()\nprint(outer())"
    )
    for value in ("1", "22"):
        (tmp_path / "inner.py").write_text(f"{header}@kernel\ndef inner(): return {value}")
        output = subprocess.check_output([sys.executable, tmp_path / "outer.py"], text=True)
        assert output.strip() == value
