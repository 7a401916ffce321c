"""The web server, in a thread of its own."""

import asyncio
import os
import socket
import ssl
import threading
from contextlib import suppress

from aiohttp import web

from warehouse import limits
from warehouse.errors import InputError
from warehouse.resources import STATIC
from warehouse.web.access import Access, Handler, own_path
from warehouse.web.api import routing
from warehouse.web.api.events import EventRoutes
from warehouse.web.api.logbook import LogbookRoutes
from warehouse.web.api.monitoring import MonitoringRoutes
from warehouse.web.api.operations import OperationRoutes
from warehouse.web.api.tasks import TaskRoutes
from warehouse.web.editor import Editor
from warehouse.web.first_routes import FirstRoutes
from warehouse.web.fleet import PATIENCE, FleetGateway, FleetSource
from warehouse.web.live import LiveSocket
from warehouse.web.live_feed import LiveFeed
from warehouse.web.options import PageOptions

_PERIOD = 0.2
_KINDS = {".html": "text/html", ".css": "text/css", ".js": "text/javascript"}


def _page(name: str, status: int = 200) -> web.Response:
    file = STATIC / name
    return web.Response(
        text=file.read_text("utf-8"), content_type=_KINDS[file.suffix], status=status
    )


def _file(name: str) -> Handler:
    async def serve(_: web.Request) -> web.Response:
        return _page(name)

    return serve


@web.middleware
async def _ask_for_token(request: web.Request, handler: Handler) -> web.StreamResponse:
    try:
        return await handler(request)
    except web.HTTPUnauthorized as refusal:
        if own_path(request) not in ("/", "/editor", "/past"):
            raise
        return _page("token.html", refusal.status)


def _listen(host: str, port: int) -> socket.socket:
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        return socket.create_server((host, port), family=family)
    except OSError as error:
        cause = os.strerror(error.errno) if error.errno and error.errno > 0 else "no such address"
        raise InputError(f"the web page cannot listen on {host}, port {port}: {cause}") from None


def _add_fleet(app: web.Application, feed: LiveFeed, fleet: FleetSource) -> None:
    ask, past = FleetGateway(fleet, feed), LogbookRoutes(fleet)
    groups = TaskRoutes(ask), EventRoutes(ask), OperationRoutes(ask), MonitoringRoutes(ask), past
    routing.install(app, [route for group in groups for route in group.routes()])
    past.install(app)
    app.router.add_get("/past", _file("past.html"))
    FirstRoutes(ask).install(app)
    LiveSocket(feed).install(app)


class WebServer:
    """Serves a fleet's console and API, the site editor, or both, from a thread of its own."""

    def __init__(
        self,
        options: PageOptions,
        fleet: tuple[LiveFeed, FleetSource] | None,
        editor: Editor | None = None,
    ) -> None:
        app = web.Application(
            middlewares=[routing.errors_as_json, _ask_for_token], client_max_size=limits.FILE_BYTES
        )
        host, tls, public = options.host, options.tls(), options.public()
        access = Access(host, options.tokens(), public)
        app.router.add_get("/", _file("live.html" if fleet else "editor.html"))
        for file in STATIC.glob("*/*"):
            name = file.relative_to(STATIC).as_posix()
            app.router.add_get(f"/{name}", _file(name))
        if fleet:
            _add_fleet(app, *fleet)
        if editor:
            app.router.add_get("/editor", _file("editor.html"))
            editor.install(app)
        listener = _listen(host, options.port)
        name = socket.gethostname() if host in ("", "0.0.0.0", "::") else host
        name, port = f"[{name}]" if ":" in name else name, listener.getsockname()[1]
        access.install(app, port)
        self.address = f"{'https' if tls else 'http'}://{name}:{port}/"
        """It never holds a token."""
        self._closing = threading.Event()
        self._thread = threading.Thread(
            target=asyncio.run, args=(self._serve(app, listener, tls),), name="web", daemon=True
        )
        self._thread.start()

    def close(self) -> None:
        self._closing.set()
        self._thread.join(PATIENCE)

    async def _serve(
        self, app: web.Application, listener: socket.socket, tls: ssl.SSLContext | None
    ) -> None:
        runner = web.AppRunner(app, access_log=None)
        await runner.setup()
        await web.SockSite(runner, listener, ssl_context=tls).start()
        while not self._closing.is_set():
            await asyncio.sleep(_PERIOD)
        with suppress(asyncio.TimeoutError):  # A stream of events never ends by itself.
            await asyncio.wait_for(runner.cleanup(), 1)
