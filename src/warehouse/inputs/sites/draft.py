"""A site while its places and zones are being edited."""

import hashlib
import os
import re
import shutil
import tempfile
import time
from collections.abc import Callable, Mapping
from itertools import count
from pathlib import Path

from warehouse.errors import InputError
from warehouse.inputs.sites.loader import is_image_map, load_floor, load_site, read_site_document
from warehouse.inputs.sites.writer import dumped, kept_fit, site_ground
from warehouse.inputs.sites.written import WrittenPlace, written_addresses, written_places
from warehouse.resources import WORLDS
from warehouse.settings.hardware import BaseSettings
from warehouse.site.site import Site

Edits = Mapping[str, object]
"""A site file's `zones`, `doors`, `lifts` and `groups`, and its keys for places. Each zone, door
and place names its `level`."""
GROUND = "zones", "doors", "lifts"


class SiteConflict(InputError):
    """Raised instead of saving over a file that somebody else has changed."""


def usual_target(source: Path) -> Path:
    """A site is saved over itself, and a map's beside it. A shipped world's goes here."""
    if source.resolve().is_relative_to(WORLDS.resolve()):
        return Path.cwd() / f"{source.stem}-site.yaml"
    is_site = (document := read_site_document(source)) and not is_image_map(document)
    is_site = is_site and source.suffix.lower() != ".json"
    return source if is_site else source.with_name(f"{source.stem}-site.yaml")


def write_site(text: str, target: Path, load: Callable[[Path], Site]) -> Site:
    """The file appears whole, and only if `load` can read it. No error names the draft."""
    draft = target.with_suffix(".new.yaml")
    try:
        with draft.open("w", encoding="utf-8") as stream:
            stream.write(text)
            stream.flush()
            os.fsync(stream.fileno())
        site = load(draft)
        if target.exists():
            shutil.copymode(target, draft)
        draft.replace(target)
    except OSError as error:
        raise InputError(f"{target} cannot be written: {error.strerror}") from None
    except InputError as error:
        raise type(error)(re.sub(rf"^{re.escape(str(draft))}[^:]*: ", "", str(error))) from None
    finally:
        draft.unlink(missing_ok=True)
    return site


class SiteDraft:
    """Reads and saves the places and zones of a site. Its map, masks and fit stay as they are."""

    def __init__(self, origin: Path, target: Path, base: BaseSettings) -> None:
        """`origin` is the map or site that is edited until the `target` exists."""
        self.origin, self.target, self.base = origin, target, base

    @property
    def _source(self) -> Path:
        return self.target if self.target.exists() else self.origin

    def version(self) -> str:
        """Return a text that changes whenever the file does."""
        try:
            return hashlib.sha256(self._source.read_bytes()).hexdigest()
        except OSError as error:
            raise InputError(f"{self._source}: cannot be read: {error.strerror}") from None

    def present(self, floor: Site | None = None) -> dict[str, object]:
        """Return the edits that change nothing. `floor` saves the time of making it again."""
        ground = site_ground(self._source, None)
        listed = {key: ground.get(key, [] if key == "zones" else {}) for key in (*GROUND, "groups")}
        return written_places(self._source, floor or self.floor(), self.base) | listed

    def addresses(self, floor: Site) -> dict[str, WrittenPlace]:
        return written_addresses(self._source, floor, self.base)

    def text(self, edits: Edits, target: Path | None = None) -> str:
        return dumped({**site_ground(self._source, target), **edits, **kept_fit(self._source)})

    def floor(self, ground: Edits | None = None) -> Site:
        """Return the site with no places, and with no zones, doors and lifts but these."""
        edits = {"zones": [], "doors": {}, "lifts": {}, **(ground or {})}
        return self._tried(edits, lambda path: load_floor(path, self.base))

    def site(self, edits: Edits) -> Site:
        return self._tried(edits, self._load)

    def _load(self, path: Path) -> Site:
        return load_site(str(path), self.base)

    def _tried(self, edits: Edits, load: Callable[[Path], Site]) -> Site:
        with tempfile.TemporaryDirectory() as folder:
            return write_site(self.text(edits), Path(folder, "site.yaml"), load)

    def save(self, edits: Edits, version: str = "") -> Path | None:
        """Return where the file of before is kept. With a `version`, that must still be its."""
        kept = None

        def load(draft: Path) -> Site:
            nonlocal kept
            site = self._load(draft)  # It may take long, so the file is looked at afterwards.
            if version not in ("", self.version()):
                raise SiteConflict(f"{self.target.name} has changed since it was opened")
            kept = self._keep()
            return site

        write_site(self.text(edits, self.target), self.target, load)
        return kept

    def _keep(self) -> Path | None:
        """Copy the present file, since its comments are lost."""
        if not self.target.exists():
            return None
        stem = f"{self.target.name}.{time.strftime('%Y%m%d-%H%M%S')}"
        names = (self.target.with_name(f"{stem}{f'-{n}' * (n > 1)}.bak") for n in count(1))
        kept = next(name for name in names if not name.exists())
        shutil.copy2(self.target, kept)
        return kept
