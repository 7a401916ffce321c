"""Where compiled code is kept when it cannot lie beside the source."""

import os
import tempfile
from contextlib import suppress
from pathlib import Path


def cache_folder() -> Path | None:
    """The first that this user owns and can write to, made if need be."""
    home = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")  # noqa: PTH111
    folders = [os.environ.get("WAREHOUSE_CACHE"), f"{home}/warehouse"]
    with suppress(OSError):
        folders.append(f"{tempfile.gettempdir()}/warehouse-cache-{os.getuid()}")
    for folder in map(Path, filter(None, folders)):
        with suppress(OSError):
            folder.mkdir(0o700, parents=True, exist_ok=True)
            if folder.lstat().st_uid == os.getuid() and os.access(folder, os.W_OK):
                return folder.resolve()
    return None
