"""The console's WebSocket."""

import asyncio
import time
from contextlib import suppress

from aiohttp import WSMsgType, web

from warehouse.web.access import caller
from warehouse.web.live_feed import LiveFeed
from warehouse.web.tokens import Token

_LOOK, _LOOKS = 0.025, 20
"""Seconds between looks for a new state, and looks after which a viewer gets news anyway."""


class LiveSocket:
    """Sends the console the fleet's news over a WebSocket."""

    def __init__(self, feed: LiveFeed) -> None:
        self._feed = feed
        self._viewers: set[web.WebSocketResponse] = set()

    def install(self, app: web.Application) -> None:
        app.router.add_get("/api/live", self._serve)
        app.on_shutdown.append(self._close)

    async def _close(self, _: web.Application) -> None:
        await asyncio.gather(*(viewer.close() for viewer in self._viewers))

    async def _serve(self, request: web.Request) -> web.WebSocketResponse:
        """A viewer sends only the name of the robot whose field it wants."""
        viewer = web.WebSocketResponse(timeout=1, heartbeat=30, max_msg_size=4096, compress=False)
        await viewer.prepare(request)
        self._viewers.add(viewer)
        key = object()
        self._feed.watched[key] = ""
        pushing = asyncio.create_task(self._push(viewer, key, caller(request)))
        try:
            async for message in viewer:
                if message.type == WSMsgType.TEXT:
                    self._feed.watched[key] = message.data
        finally:
            pushing.cancel()
            self._viewers.discard(viewer)
            del self._feed.watched[key]
        return viewer

    async def _push(self, viewer: web.WebSocketResponse, key: object, token: Token) -> None:
        """A slow viewer skips states; nothing queues up for it."""
        feed, seen, site = self._feed, None, None
        with suppress(ConnectionError):
            while True:
                if site is not feed.site:
                    await viewer.send_str(feed.greeting(site := feed.site, token))
                seen, news = feed.state, feed.news(feed.watched[key], seen, time.monotonic())
                await viewer.send_str(news)
                for _ in range(_LOOKS):  # Pass the next state on at once, so that robots glide.
                    await asyncio.sleep(_LOOK)
                    if feed.state is not seen:
                        break
