"""Copies the state folder of a running server."""

import os
import shutil
import sqlite3
import tempfile
import time
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import closing, suppress
from pathlib import Path

from warehouse.durable import RESERVE, spare_room
from warehouse.errors import InputError
from warehouse.protocol import kept_controls
from warehouse.scheduler.logbook import entries
from warehouse.scheduler.logbook.reader import open_logbook
from warehouse.scheduler.storage import store

_SNAPSHOT = "tasks.snapshot"
_KEPT = 120.0
"""Seconds for which a snapshot waits to be taken."""


class Snapshots:
    """Copies the store for a backup, beside the scheduler's work. Only its process can read it."""

    def __init__(self, source: store.Store, folder: Path) -> None:
        self._store, self._file = source, folder / _SNAPSHOT
        self._worker = ThreadPoolExecutor(1, "snapshot")
        self._asked: dict[str, tuple[Future[None], float]] = {}
        self._remove()

    def is_ready(self, name: str) -> bool:
        """Return whether there is a snapshot that was begun since this name was first asked for."""
        work = self._asked[name][0] if name in self._asked else self._worker.submit(self._take)
        self._asked[name] = work, time.monotonic()
        if work.done() and (error := work.exception()):
            raise InputError(f"{self._file}: cannot be written: {error}")
        return work.done()

    def _take(self) -> None:
        draft = self._file.with_suffix(".snapshot-draft")
        try:
            _refuse_crowding(draft.parent, draft.with_name(store.FILE))
            self._store.copy_to(draft)
            draft.replace(self._file)
        finally:
            draft.unlink(missing_ok=True)

    def tidy(self) -> None:
        """Call it now and then."""
        now, asked = time.monotonic(), self._asked.values()
        if asked and all(work.done() and now - at > _KEPT for work, at in asked):
            self._asked.clear()
            self._remove()

    def _remove(self) -> None:
        for file in self._file.parent.glob(f"{_SNAPSHOT}*"):
            with suppress(OSError):
                file.unlink()

    def close(self) -> None:
        self._worker.shutdown(cancel_futures=True)
        self._remove()


def _refuse_crowding(folder: Path, *files: Path) -> None:
    """The copies may go to the server's own disk, which must never fill."""
    needed = sum(file.stat().st_size for file in files if file.exists())
    if needed > spare_room(folder):
        megabytes = f"{(needed + RESERVE) / 1e6:.0f} MB"
        raise InputError(f"{folder}: its disk is too full for a backup, which needs {megabytes}")


def refuse_target(target: Path) -> None:
    if target.exists() and not (target.is_dir() and not any(target.iterdir())):
        raise InputError(f"{target} exists: a backup goes into a new or an empty folder")


def copy_state(folder: Path, target: Path) -> list[str]:
    """Copy a folder that has a snapshot, and return notes. The target appears whole or not at all.

    The other files are read after the store, so none is older than it, as in a running server.
    Traffic's file is left out: robots would be refused the cells to which they have since moved.
    """
    refuse_target(target)
    notes = []
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        within = target if target.exists() else target.parent
        with tempfile.TemporaryDirectory(prefix=".backup-", dir=within) as scratch:
            _refuse_crowding(within, folder / _SNAPSHOT, folder / entries.FILE)
            (draft := Path(scratch, "state")).mkdir()
            shutil.copyfile(folder / _SNAPSHOT, draft / store.FILE)
            with suppress(FileNotFoundError):
                shutil.copyfile(folder / kept_controls.FILE, draft / kept_controls.FILE)
            try:
                with open_logbook(folder) as logbook:
                    logbook.copy_to(draft / entries.FILE)
            except InputError as error:
                (draft / entries.FILE).unlink(missing_ok=True)
                notes.append(f"the backup has no logbook: {error}")
            _verify(draft / store.FILE)
            _put_in_place(draft, target)
    except OSError as error:
        raise InputError(f"{error.filename or target}: {error.strerror}") from None
    return notes


def _verify(file: Path) -> None:
    try:
        with closing(sqlite3.connect(file)) as database:
            verdict = database.execute("PRAGMA integrity_check(1)").fetchone()[0]
    except sqlite3.Error as error:
        verdict = error
    if verdict != "ok":
        raise InputError(f"the copy of {file.name} is damaged: {verdict}")


def _sync(path: Path) -> None:
    descriptor = os.open(path, os.O_RDONLY)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)


def _put_in_place(draft: Path, target: Path) -> None:
    """An empty folder may be a mount point, so it is filled, with the store last."""
    files = sorted(draft.iterdir(), key=lambda file: file.name == store.FILE)
    for path in *files, draft:
        _sync(path)
    if target.exists():
        for file in files:
            file.rename(target / file.name)
    else:
        draft.rename(target)
    for path in target, target.parent:
        _sync(path)
