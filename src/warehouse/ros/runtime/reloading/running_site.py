"""Keeps the site that a running server has, for any of its nodes that is restarted."""

import gzip
import os
import pickle
import zlib
from contextlib import suppress
from pathlib import Path

from warehouse.site.site import Site

FILE = "site.running"
Stamp = tuple[int, int]
"""A file's time and size."""


class RunningSite:
    """Holds a site with the stamps of its files, which may since have been saved with a fault.

    Only the launch that wrote the copy reads it, so it is never another release's or computer's.
    """

    def __init__(self, folder: Path, launched: float) -> None:
        self._file, self._title = folder / FILE, f"{launched!r}\n".encode()

    def read(self) -> tuple[Site, list[Stamp]] | None:
        with suppress(OSError, EOFError, zlib.error), gzip.open(self._file) as stream:
            if stream.read(len(self._title)) == self._title:
                return pickle.loads(stream.read())
        return None

    def write(self, site: Site, stamps: list[Stamp]) -> None:
        """If that fails there is no copy, and a restarted node reads the site's own file."""
        draft = self._file.with_name(f"{FILE}-{os.getpid()}")
        try:
            with gzip.open(draft, "wb", compresslevel=1) as stream:
                stream.write(self._title + pickle.dumps((site, stamps)))
            draft.replace(self._file)
        except OSError:
            for file in draft, self._file:
                with suppress(OSError):
                    file.unlink()
