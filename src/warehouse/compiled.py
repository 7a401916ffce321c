"""The decorator for hot loops, and the array type that they take."""

import time
from collections.abc import Callable
from contextlib import ExitStack, suppress
from typing import Any, TypeVar, cast

import numba
from numba.core import event, types
from numba.core.caching import FunctionCache
from numba.core.dispatcher import Dispatcher
from numpy.typing import NDArray

from warehouse.caches import cache_folder
from warehouse.waiting import LONG, explained

Array = NDArray[Any]
Entry = Any
"""One element of a structured array. In a kernel, its fields are attributes."""
_Function = TypeVar("_Function", bound=Callable[..., Any])


def kernel(function: _Function) -> _Function:
    """Compile on first use, keep the result on disk, and let other threads run meanwhile."""
    return _compiled(function)


def lean_kernel(function: _Function) -> _Function:
    """A kernel that makes no array, and so need not count references to those it is given.

    With tuples of arrays as arguments, the counting takes several times as long as the work.
    """
    return _compiled(function, _nrt=False)


def inner_kernel(function: _Function) -> _Function:
    """A lean kernel that only other kernels call, and that is compiled once for all of them.

    numba would compile it anew for each constant argument, and for each width of integer.
    """
    dispatcher: Any = _compiled(function, _nrt=False, no_cpython_wrapper=True)
    template = dispatcher.get_call_template

    def plain(kind: Any) -> Any:
        return numba.int64 if isinstance(kind, types.Integer) else types.unliteral(kind)

    dispatcher.get_call_template = lambda args, named: template(tuple(map(plain, args)), named)
    return cast(_Function, dispatcher)


def _compiled(function: _Function, **options: Any) -> _Function:
    options |= {"nogil": True, "no_cfunc_wrapper": True}
    dispatcher: Any = numba.njit(**options)(function)
    with suppress(RuntimeError):  # No folder can be written, so each start compiles.
        dispatcher._cache = _open_cache(function)
    return cast(_Function, dispatcher)


def _open_cache(function: Callable[..., Any]) -> FunctionCache:
    try:
        return _ForgivingCache(function)
    except RuntimeError:  # numba can write to none of its own folders.
        vars(numba.config)["CACHE_DIR"] = str(cache_folder() or "")
        return _ForgivingCache(function)


class _ForgivingCache(FunctionCache):
    """A damaged file is compiled anew, and one that cannot be written is done without."""

    def __init__(self, function: Callable[..., Any]) -> None:
        """numba watches only a kernel's own file, though those that it calls are compiled in."""
        super().__init__(function)
        caches = [
            getattr(value, "_cache", None)
            for value in function.__globals__.values()
            if isinstance(value, Dispatcher) and value.__module__ != function.__module__
        ]
        called = [c._cache_file._source_stamp for c in caches if isinstance(c, _ForgivingCache)]
        if called:
            self._cache_file._source_stamp = self._cache_file._source_stamp, *called

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        try:
            return super().load_overload(sig, target_context)
        except Exception:  # Unpickling a damaged file can raise anything.
            with suppress(OSError):
                self.flush()
            return None

    def save_overload(self, sig: Any, data: Any) -> None:
        with suppress(Exception):  # It reads the index first, which may still be damaged.
            super().save_overload(sig, data)


class _Announcer(event.Listener):
    """Says once that this process is compiling, when that has taken long in all."""

    def __init__(self) -> None:
        self._depth, self._spent, self._since = 0, 0.0, 0.0
        self._waiting = ExitStack()

    def on_start(self, event: Any) -> None:
        self._depth += 1
        if self._depth == 1:
            self._since = time.monotonic()
            package, _, part = event.data["dispatcher"].py_func.__module__.partition(".")
            if self._spent < LONG and package == "warehouse":
                text = f"compiling {part.partition('.')[0]} for this computer (first start only)"
                self._waiting.enter_context(explained(text, LONG - self._spent))

    def on_end(self, event: Any) -> None:
        self._depth -= 1
        if self._depth == 0:
            self._spent += time.monotonic() - self._since
            self._waiting.close()


event.register("numba:compile", _Announcer())
