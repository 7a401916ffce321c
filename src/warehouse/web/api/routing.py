"""One table of routes gives the handlers, the checks of requests, and the OpenAPI description."""

import json
import re
from collections.abc import Awaitable, Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from http import HTTPStatus
from typing import Any  # noqa: TID251

from aiohttp import web
from jsonschema import Draft7Validator

from warehouse import __version__, limits
from warehouse.web.access import Handler, caller, link, own_path, pattern
from warehouse.web.api import schemas
from warehouse.web.api.schemas import Schema

PREFIX = "/api/v1"
JSON, BYTES = "application/json", "application/octet-stream"
Json = Any
_VARIABLE = re.compile(r"\{(\w+)\}")
_WITH_JSON_ERRORS = PREFIX, "/api/site", "/api/past", "/health", "/metrics", "/session"
_LONGEST_JSON = 4_000_000
_ALWAYS = {
    400: "The request is refused; in plain text if a line of its head has over 8,190 bytes",
    401: "No valid token",
    403: "The token may only view, or the request comes from another site",
    429: "Too many wrong tokens from this address",
    503: "No scheduler is running, or it cannot write. Try again",
    504: "The scheduler has not answered, and may still carry this out",
}


@dataclass(frozen=True)
class CheckedRequest:
    """Gives a handler a request whose body and parameters have passed their schemas."""

    request: web.Request
    body: Json
    parameters: Mapping[str, Json]
    """Of the path and the query."""

    @property
    def by(self) -> str:
        return caller(self.request).name

    @property
    def expires(self) -> float:
        """The console's header: from when on the scheduler's clock it has given the request up."""
        text = self.request.headers.get("X-Expires", "")
        return float(text) if re.fullmatch(r"[0-9]{1,12}(\.[0-9]{1,20})?", text) else 0.0

    def next_page(self, after: int) -> str:
        """Return the same request's path, with this cursor."""
        url = self.request.rel_url
        query = [(key, value) for key, value in url.query.items() if key not in ("after", "token")]
        url = url.with_path(link(self.request, own_path(self.request)))
        return str(url.with_query([*query, ("after", after)]))


@dataclass(frozen=True)
class ApiRoute:
    """Defines one route for the router, the checks of requests and OpenAPI alike."""

    method: str
    path: str
    handler: Callable[[CheckedRequest], Awaitable[Json | web.StreamResponse]]
    """Its docstring describes the route."""
    answer: Schema
    statuses: Mapping[int, str] = field(default_factory=dict)
    body: Schema | None = None
    query: Mapping[str, Schema] = field(default_factory=dict)
    takes: str = JSON
    gives: tuple[str, ...] = (JSON,)

    @property
    def full_path(self) -> str:
        return self.path if self.path.startswith("/") else f"{PREFIX}/{self.path}"


def _texts(value: Json) -> Iterator[str]:
    if isinstance(value, dict):
        value = [*value, *value.values()]
    if isinstance(value, list):
        for item in value:
            yield from _texts(item)
    elif isinstance(value, str):
        yield value


def check(schema: Schema, value: Json) -> None:
    for error in sorted(Draft7Validator(schema).iter_errors(value), key=lambda e: bool(e.context)):
        where = ".".join(map(str, error.absolute_path))
        cause = error.schema["description"] if error.validator == "oneOf" else error.message
        raise web.HTTPBadRequest(text=f"{where}: " * bool(where) + f"{cause:.300}")
    for text in _texts(value):
        if not text.isprintable():
            raise web.HTTPBadRequest(text=f"{text!r:.60} has a character that is not printable")


def _refuse(word: str) -> None:
    raise ValueError(f"{word} is no number")


def _once(pairs: list[tuple[str, Json]]) -> dict[str, Json]:
    if len(found := dict(pairs)) < len(pairs):
        raise ValueError("a key is given twice")
    return found


async def read_json(request: web.Request, schema: Schema) -> Json:
    """A form on another page cannot send this content type."""
    if len(data := await request.read()) > _LONGEST_JSON:
        raise web.HTTPRequestEntityTooLarge(_LONGEST_JSON, len(data))
    if data and request.content_type != JSON:
        raise web.HTTPBadRequest(text=f"The body must be a JSON object, sent as {JSON}")
    try:
        body = json.loads(data or "{}", parse_constant=_refuse, object_pairs_hook=_once)
        check(schema, body)
    except (ValueError, RecursionError) as error:
        raise web.HTTPBadRequest(text=f"The body is not JSON: {error}") from None
    return body


def _parameter(texts: list[str], schema: Schema) -> Json:
    if schema["type"] == "array" or len(texts) > 1:
        return texts
    if schema["type"] == "integer" and re.fullmatch(r"-?[0-9]{1,20}", texts[0]):
        return int(texts[0])
    flags = {"true": True, "false": False} if schema["type"] == "boolean" else {}
    return flags.get(texts[0], texts[0])


def _checking(route: ApiRoute) -> Handler:
    known = {**route.query, **dict.fromkeys(_VARIABLE.findall(route.path), schemas.NAME)}

    async def handle(request: web.Request) -> web.StreamResponse:
        query = request.query
        for name in set(query) - {*route.query, "token"}:
            raise web.HTTPBadRequest(text=f"There is no parameter {name!r:.60}")
        parameters = {
            n: _parameter(query.getall(n), s) for n, s in route.query.items() if n in query
        }
        check(schemas.given(**known), parameters := parameters | dict(request.match_info))
        body = None
        if route.body:
            body = await (read_json(request, route.body) if route.takes == JSON else request.read())
        answer = await route.handler(CheckedRequest(request, body, parameters))
        return answer if isinstance(answer, web.StreamResponse) else web.json_response(answer)

    return handle


def install(app: web.Application, routes: Iterable[ApiRoute]) -> None:
    async def describe(call: CheckedRequest) -> Json:
        """This description."""
        return description | {"servers": [{"url": link(call.request, "") or "/"}]}

    routes = [*routes, ApiRoute("GET", "openapi.json", describe, schemas.of("object"))]
    description = openapi(routes)
    for route in routes:
        app.router.add_route(route.method, pattern(route.full_path), _checking(route))


@web.middleware
async def errors_as_json(request: web.Request, handler: Handler) -> web.StreamResponse:
    try:
        return await handler(request)
    except web.HTTPError as error:
        if not own_path(request).startswith(_WITH_JSON_ERRORS):
            raise
        headers = {k: v for k, v in error.headers.items() if k != "Content-Type"}
        return web.json_response({"error": error.text}, status=error.status, headers=headers)


def _operation(route: ApiRoute) -> Json:
    summary, _, more = (route.handler.__doc__ or "").partition("\n")
    statuses = {**_ALWAYS, 200: HTTPStatus.OK.phrase, **route.statuses}
    statuses |= {413: f"More than {_LONGEST_JSON:,} bytes of JSON, or {limits.FILE_BYTES:,} in all"}
    answers = {
        kind: {"schema": route.answer if kind == JSON else schemas.TEXT} for kind in route.gives
    }
    refusal = {JSON: {"schema": schemas.ERROR}}
    refusals = {400: {**refusal, "text/plain": {"schema": schemas.TEXT}}}
    operation = {
        "operationId": route.handler.__name__,
        "summary": summary,
        "description": " ".join(more.split()),
        "parameters": [
            *(
                {"name": name, "in": "path", "required": True, "schema": schemas.NAME}
                for name in _VARIABLE.findall(route.path)
            ),
            *({"name": name, "in": "query", "schema": s} for name, s in route.query.items()),
        ],
        "responses": {
            str(status): {
                "description": meaning,
                "content": answers if status < 300 else refusals.get(status, refusal),
            }
            for status, meaning in sorted(statuses.items())
        },
    }
    if route.body:
        needed = route.takes != JSON or "required" in route.body
        content = {route.takes: {"schema": route.body}}
        operation["requestBody"] = {"required": needed, "content": content}
    return operation


def openapi(routes: Iterable[ApiRoute]) -> Json:
    paths: dict[str, Json] = {}
    for route in routes:
        paths.setdefault(route.full_path, {})[route.method.lower()] = _operation(route)
    return {
        "openapi": "3.1.0",
        "info": {"title": "warehouse", "version": __version__},
        "paths": paths,
        "components": {"securitySchemes": {"token": {"type": "http", "scheme": "bearer"}}},
        "security": [{"token": []}, {}],
    }
