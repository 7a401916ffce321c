"""The site editor's routes, which are private to its page."""

import asyncio
import threading
from collections.abc import Callable
from functools import lru_cache

import numpy as np
from aiohttp import web

from warehouse.errors import InputError
from warehouse.inputs.sites.draft import SiteConflict, SiteDraft
from warehouse.inputs.sites.places import KEYS
from warehouse.inputs.sites.review import SiteReview
from warehouse.site.berths import snug
from warehouse.site.fitting.coverage import CoverageMeter
from warehouse.site.outline import outline, picture
from warehouse.site.site import Site
from warehouse.web.access import Handler, caller
from warehouse.web.api import schemas
from warehouse.web.api.routing import Json, read_json

_METRES = schemas.within("number", -1e6, 1e6)
_WHERE = {"x": _METRES, "y": _METRES, "yaw": schemas.NUMBER, "level": schemas.NAME, "dock": {}}
_PLACE = schemas.given("x", "y", **_WHERE)
_STATION = schemas.given("x", "y", **_WHERE, dwell=schemas.NUMBER, holds=schemas.COUNT)
_DEVICES = schemas.of(
    "object", additionalProperties=schemas.of("object"), propertyNames=schemas.NAME
)
_EDITS = schemas.given(
    *KEYS,
    "zones",
    **{key: schemas.listed(_PLACE, maxItems=5000) for key in KEYS if key != "stations"},
    stations=schemas.of("object", additionalProperties=_STATION, propertyNames=schemas.NAME),
    zones=schemas.listed(schemas.of("object")),
    doors=_DEVICES,
    lifts=_DEVICES,
    groups=schemas.of("object"),
    version=schemas.of("string"),
)
_UNREACHED = (0, 0, 0, 0), (255, 107, 107, 150)


class Editor:
    """Serves the routes by which the site editor's page reads, checks and saves a site."""

    def __init__(self, draft: SiteDraft, watched: bool = False) -> None:
        """A `watched` file is taken by a running fleet whenever it is saved."""
        self._draft, self._watched, self._turn = draft, watched, threading.Lock()
        self._review = lru_cache(maxsize=1)(lambda version: SiteReview(draft))
        self._drawn = lru_cache(maxsize=2)(self._draw)

    def install(self, app: web.Application) -> None:
        app.router.add_get("/api/site", self._route(self._open))
        for name, work in ("check", self._check), ("save", self._save):
            app.router.add_post(f"/api/site/{name}", self._route(work))

    def _route(self, work: Callable[[Json], dict[str, object]]) -> Handler:
        """A large map takes seconds, in which the fleet's routes must still answer."""

        def in_turn(edits: Json) -> dict[str, object]:
            with self._turn:
                return work(edits)

        async def handle(request: web.Request) -> web.Response:
            edits = await read_json(request, _EDITS) if request.method == "POST" else None
            try:
                answer = await asyncio.to_thread(in_turn, edits)
            except SiteConflict as error:
                raise web.HTTPConflict(text=str(error)) from None
            except InputError as error:
                raise web.HTTPBadRequest(text=str(error)) from None
            return web.json_response({**answer, "role": caller(request).role})

        return handle

    def _draw(self, site: Site) -> dict[str, object]:
        base = site.on_grid(self._draft.base)
        survey = CoverageMeter(site, base.reach, snug(base))
        coverage = survey.coverage(site.floor)
        missed = ((survey.rooms >= snug(base)) & ~coverage.reached).astype(np.uint8)
        return {
            "site": outline(site),
            "unreached": picture(survey.image, missed, _UNREACHED),
            "reached": coverage.share(coverage.reached),
            "radius": base.radius,
        }

    def _file(self) -> dict[str, object]:
        """`elsewhere`: the server was started with another file than the one that is saved."""
        draft = self._draft
        return {
            "target": str(draft.target.absolute()),
            "elsewhere": draft.target != draft.origin,
            "watched": self._watched,
            "version": draft.version(),
        }

    def _open(self, _: None) -> dict[str, object]:
        self._review.cache_clear()  # The map or a table may have changed.
        file = self._file()
        review = self._review(file["version"])
        shown = {"edits": review.present, "addresses": review.addresses}
        return {**file, **shown, **self._check(review.present)}

    def _check(self, edits: Json) -> dict[str, object]:
        """`faults` are by kind and name or index; `fault` is any that is no single thing's."""
        edits.pop("version", None)
        verdict = self._review(self._draft.version()).judge(edits)
        faults: dict[str, dict[str | int, str]] = {}
        for (kind, name), text in verdict.faults.items():
            faults.setdefault(kind, {})[name] = text
        judged = {"faults": faults, "fault": verdict.other, "text": self._draft.text(edits)}
        return self._drawn(verdict.ground) | judged

    def _save(self, edits: Json) -> dict[str, object]:
        version = edits.pop("version", "")
        kept = self._draft.save(edits, version)
        return {**self._file(), "kept": kept and str(kept)}
