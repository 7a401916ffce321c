"""Keeps the site that a running server has, for any of its nodes that is restarted."""

import gzip
import os
import pickle
import zlib
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from warehouse.site.site import Site

FILE = "site.running"
Stamp = tuple[int, int]
"""A file's time and size."""


class SiteInForce(NamedTuple):
    """Holds a site with what was known of its files when it was read."""

    site: Site
    target: Path
    """The file in which the editor saves it."""
    stamps: list[Stamp]


class RunningSite:
    """Keeps a copy of the site in force, whose files may since have been spoilt or deleted.

    Only the launch that wrote the copy reads it, so it is never another release's or computer's.
    """

    def __init__(self, folder: Path, launched: float) -> None:
        self._file, self._title = folder / FILE, f"{launched!r}\n".encode()

    def read(self) -> SiteInForce | None:
        with suppress(OSError, EOFError, zlib.error), gzip.open(self._file) as stream:
            if stream.read(len(self._title)) == self._title:
                return pickle.loads(stream.read())
        return None

    def write(self, in_force: SiteInForce) -> None:
        """If that fails there is no copy, and a restarted node reads the site's own file."""
        draft = self._file.with_name(f"{FILE}-{os.getpid()}")
        try:
            with gzip.open(draft, "wb", compresslevel=1) as stream:
                stream.write(self._title + pickle.dumps(in_force))
            draft.replace(self._file)
        except OSError:
            for file in draft, self._file:
                with suppress(OSError):
                    file.unlink()
