import subprocess
import sys

PROGRAM = """
import ctypes, time
from warehouse.ros.runtime.processes.deadline import exit_if_stuck

with exit_if_stuck(9, seconds=0.2):
    pass
time.sleep(0.5)
print("the report")
with exit_if_stuck(7, seconds=0.2):
    ctypes.PyDLL(None).pause()
"""


def test_a_hang_that_holds_pythons_lock_ends_with_the_report_and_the_status():
    result = subprocess.run([sys.executable, "-c", PROGRAM], capture_output=True, timeout=120)
    assert (result.returncode, result.stdout) == (7, b"the report\n")
