"""The site editor's routes, which are private to its page."""

import asyncio
import json
from collections.abc import Callable
from functools import lru_cache

import numpy as np
from aiohttp import web

from warehouse.errors import InputError
from warehouse.inputs.sites.draft import GROUND, SiteDraft
from warehouse.inputs.sites.places import KEYS
from warehouse.site.berths import snug
from warehouse.site.fitting.coverage import CoverageMeter
from warehouse.site.outline import outline, picture
from warehouse.site.site import Site
from warehouse.web.access import Handler, caller
from warehouse.web.api import schemas
from warehouse.web.api.routing import Json, read_json

_METRES = schemas.within("number", -1e6, 1e6)
_YAW = schemas.within("number", -6.3, 6.3)
_WHERE = {"x": _METRES, "y": _METRES, "yaw": _YAW, "level": schemas.NAME}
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
)
_UNREACHED = (0, 0, 0, 0), (255, 107, 107, 150)


class Editor:
    """Serves the routes by which the site editor's page reads, checks and saves a site."""

    def __init__(self, draft: SiteDraft) -> None:
        self._draft = draft
        self._ground = lru_cache(maxsize=2)(self._lay_ground)

    def install(self, app: web.Application) -> None:
        app.router.add_get("/api/site", self._route(self._open))
        for name, work in ("check", self._check), ("save", self._save):
            app.router.add_post(f"/api/site/{name}", self._route(work))

    def _route(self, work: Callable[[Json], dict[str, object]]) -> Handler:
        """A large map takes seconds, in which the fleet's routes must still answer."""

        async def handle(request: web.Request) -> web.Response:
            edits = await read_json(request, _EDITS) if request.method == "POST" else None
            try:
                answer = await asyncio.to_thread(work, edits)
            except InputError as error:
                raise web.HTTPBadRequest(text=str(error)) from None
            return web.json_response({**answer, "role": caller(request).role})

        return handle

    def _lay_ground(self, ground: str) -> tuple[Site, dict[str, object]]:
        """The site with no places, and how it is drawn."""
        empty: dict[str, object] = {key: [] for key in KEYS if key != "stations"}
        site, base = self._draft.site(empty | json.loads(ground)), self._draft.base
        survey = CoverageMeter(site, base.reach, snug(base))
        coverage = survey.coverage(site.floor)
        missed = ((survey.rooms >= snug(base)) & ~coverage.reached).astype(np.uint8)
        return site, {
            "site": outline(site),
            "unreached": picture(survey.image, missed, _UNREACHED),
            "reached": coverage.share(coverage.reached),
            "radius": base.radius,
        }

    def _open(self, _: None) -> dict[str, object]:
        edits = self._draft.present()
        return {"edits": edits, "target": str(self._draft.target), **self._check(edits)}

    def _check(self, edits: Json) -> dict[str, object]:
        """`faults` has the shape of the places; `fault` is what else keeps it from being saved."""
        ground, drawn = self._ground(
            json.dumps({key: edits[key] for key in GROUND if key in edits})
        )

        def fault(place: Json) -> str:
            exact = tuple(place[key] for key in ("x", "y", "yaw") if key in place)
            return self._draft.fault(ground, exact, place.get("level", ""))

        lists = {key: edits[key] for key in KEYS} | {"stations": edits["stations"].values()}
        faults: Json = {key: list(map(fault, places)) for key, places in lists.items()}
        other = ""
        if not any(map(any, faults.values())):
            try:
                site = self._draft.site(edits)
                for name in site.stations.keys() - site.addresses - edits["stations"].keys():
                    other = f"station {name} is in the map's own file, and must be removed there"
            except InputError as error:
                other = str(error)
        faults["stations"] = dict(zip(edits["stations"], faults["stations"]))
        return {**drawn, "faults": faults, "fault": other, "text": self._draft.text(edits)}

    def _save(self, edits: Json) -> dict[str, object]:
        kept = self._draft.save(edits)
        return {"target": str(self._draft.target), "kept": kept and str(kept)}
