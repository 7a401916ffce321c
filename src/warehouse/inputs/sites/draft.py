"""A site while its places and zones are being edited."""

import shutil
import tempfile
import time
from collections.abc import Mapping
from pathlib import Path

from warehouse.errors import InputError
from warehouse.inputs.sites import places
from warehouse.inputs.sites.loader import is_image_map, load_site, read_site_document
from warehouse.inputs.sites.writer import dumped, kept_fit, places_of, site_ground
from warehouse.resources import WORLDS
from warehouse.settings.hardware import BaseSettings
from warehouse.site.berths import Misplaced, settle
from warehouse.site.site import Exact, Site

Edits = Mapping[str, object]
"""A site file's `zones`, `doors` and `lifts`, and its keys for places. Each names its `level`."""
GROUND = "zones", "doors", "lifts"


def usual_target(source: Path) -> Path:
    """A site is saved over itself, and a map's beside it. A shipped world's goes here."""
    if source.resolve().is_relative_to(WORLDS.resolve()):
        return Path.cwd() / f"{source.stem}-site.yaml"
    document = read_site_document(source)
    is_site = document and not is_image_map(document) and source.suffix.lower() != ".json"
    return source if is_site else source.with_name(f"{source.stem}-site.yaml")


def write_site(text: str, target: Path, base: BaseSettings) -> Site:
    """The file appears only if it can be read. An InputError names no file."""
    draft = target.with_suffix(".new.yaml")
    try:
        draft.write_text(text, encoding="utf-8")
        site = load_site(str(draft), base)
        draft.replace(target)
    except OSError as error:
        raise InputError(f"{target} cannot be written: {error.strerror}") from None
    except InputError as error:
        raise InputError(str(error).partition(": ")[2] or str(error)) from None
    finally:
        draft.unlink(missing_ok=True)
    return site


class SiteDraft:
    """Holds a site while its places and zones are edited, and checks and saves it.

    The source's map, masks and fit stay as they are.
    """

    def __init__(self, source: Path, target: Path, base: BaseSettings) -> None:
        self._source, self.target, self.base = source, target, base

    def present(self) -> dict[str, object]:
        present = places_of(load_site(str(self._source), self.base))
        ground = site_ground(self._source, None)
        empty: dict[str, object] = {key: [] for key in (*places.KEYS, "zones")}
        empty |= {key: {} for key in ("stations", "doors", "lifts")}
        return empty | present | {key: ground[key] for key in GROUND if key in ground}

    def text(self, edits: Edits, target: Path | None = None) -> str:
        return dumped({**site_ground(self._source, target), **edits, **kept_fit(self._source)})

    def site(self, edits: Edits) -> Site:
        with tempfile.TemporaryDirectory() as folder:
            return write_site(self.text(edits), Path(folder, "site.yaml"), self.base)

    def fault(self, ground: Site, place: Exact, level: str = "") -> str:
        """Why no robot could serve a place, if none could."""
        try:
            place = ground.sheet_place(place, ground.building.level_called(level))
            cell, _ = settle(ground, self.base, place)
        except (Misplaced, InputError) as error:
            return str(error)
        return "" if ground.connected[cell] else "no way leads there from the rest of the floor"

    def save(self, edits: Edits) -> Path | None:
        """Return where the file of before is kept, since it may have comments."""
        self.site(edits)
        text, kept = self.text(edits, self.target), None
        if self.target.exists():
            kept = self.target.with_name(f"{self.target.name}.{time.strftime('%Y%m%d-%H%M%S')}.bak")
            try:
                if not kept.exists():
                    shutil.copy2(self.target, kept)
            except OSError as error:
                raise InputError(f"{kept} cannot be written: {error.strerror}") from None
        write_site(text, self.target, self.base)
        self._source = self.target
        return kept
