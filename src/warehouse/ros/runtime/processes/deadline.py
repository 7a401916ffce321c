"""Bounds a shutdown. DDS can hang in it with Python's lock held, where no thread of ours runs."""

import ctypes
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress

SHUTDOWN = 3.0
"""Seconds. `ros2 launch` reports an error after five."""
_MONOTONIC, _IN_THREAD = 1, 2


class _Event(ctypes.Structure):
    """Linux's `sigevent`: what a timer does when it is due."""

    _fields_ = (
        ("argument", ctypes.c_void_p),
        ("signal", ctypes.c_int),
        ("notify", ctypes.c_int),
        ("function", ctypes.c_void_p),
        ("rest", ctypes.c_byte * 64),
    )


@contextmanager
def exit_if_stuck(status: int, seconds: float = SHUTDOWN) -> Iterator[None]:
    """If the block takes longer, a timer of the C library ends the process with this status."""
    for stream in sys.stdout, sys.stderr:
        with suppress(OSError):
            stream.flush()
    if sys.platform != "linux":
        yield
        return
    library, timer = ctypes.CDLL("librt.so.1"), ctypes.c_void_p()
    leave = ctypes.cast(ctypes.CDLL(None)._exit, ctypes.c_void_p)
    event = _Event(argument=status, notify=_IN_THREAD, function=leave)
    if library.timer_create(_MONOTONIC, ctypes.byref(event), ctypes.byref(timer)):
        raise OSError("no timer can be made")
    once = (ctypes.c_long * 4)(0, 0, *divmod(round(seconds * 1e9), 10**9))
    library.timer_settime(timer, 0, once, None)
    try:
        yield
    finally:
        library.timer_delete(timer)
