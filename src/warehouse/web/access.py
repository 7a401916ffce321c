"""Who may use the web server, and for what."""

import asyncio
import hashlib
import hmac
import ipaddress
import re
import socket
import time
from collections import OrderedDict
from collections.abc import Awaitable, Callable, Sequence
from urllib.parse import urlsplit

from aiohttp import web

from warehouse.errors import InputError
from warehouse.web.public_address import PublicAddress
from warehouse.web.tokens import Role, Token

Handler = Callable[[web.Request], Awaitable[web.StreamResponse]]

SESSION = "/session"
_OPEN_TO_ALL = "/health", "/common/style.css", "/common/sign_in.js"
_ANYONE = Token("loopback", Role.OPERATE)
_FREE_TRIES, _FIRST_DELAY, _LONGEST_DELAY, _LONGEST_QUEUE, _MEMORY = 3, 0.25, 2.0, 10.0, 300.0
_ADDRESSES = 10_000
_HEADERS = {
    "Content-Security-Policy": "default-src 'self'; img-src data:; frame-ancestors 'none'",
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",
    "Cache-Control": "no-store",
}


def _address(name: str) -> ipaddress.IPv4Address | ipaddress.IPv6Address | None:
    try:
        return ipaddress.ip_address(name)
    except ValueError:
        return None


def _is_loopback(name: str) -> bool:
    address = _address(name)
    return address.is_loopback if address else name == "localhost"


def _digest(token: str) -> str:
    return hashlib.sha256(token.encode(errors="replace")).hexdigest()


def pattern(path: str) -> str:
    """Return a path for the router, whose variables take any character but a slash."""
    return re.sub(r"\{(\w+)\}", r"{\1:[^/]+}", path)


def caller(request: web.Request) -> Token:
    return request["token"]


def own_path(request: web.Request) -> str:
    """Return the request's path, without that of the public address."""
    return request.get("path", request.path)


def link(request: web.Request, path: str) -> str:
    """Return one of the server's paths as it works for every client, also through a proxy."""
    return request.get("prefix", "") + path


class _Tries:
    """After an address has failed a few times, its tries are judged one by one, and slowly.

    Even a right token waits, or the delay would tell nothing from a wrong one. Only one that has
    come from there before does not, so that an emergency stop is never held up.
    """

    def __init__(self) -> None:
        self._failures: OrderedDict[str, tuple[int, float]] = OrderedDict()
        """For an address: how many, and when its next try is judged."""
        self._trusted: OrderedDict[tuple[str, Token], None] = OrderedDict()

    async def judge(self, address: str, token: Token | None) -> None:
        if token and (address, token) in self._trusted:
            return
        now = time.monotonic()
        count, due = self._failures.pop(address, (0, now))
        count, due = count * (now - due < _MEMORY), max(due, now)
        queued = due - now > _LONGEST_QUEUE
        if count >= _FREE_TRIES and not queued:
            due += min(_FIRST_DELAY * 2 ** min(count - _FREE_TRIES, 10), _LONGEST_DELAY)
        self._failures[address] = count + (not token), due
        if token and not queued:
            self._trusted[address, token] = None
        for kept in self._failures, self._trusted:
            if len(kept) > _ADDRESSES:
                kept.popitem(last=False)
        if queued:
            later = {"Retry-After": f"{_LONGEST_QUEUE:.0f}"}
            raise web.HTTPTooManyRequests(text="Too many wrong tokens", headers=later)
        await asyncio.sleep(due - now)


class Access:
    """Checks each request's token, role and origin before any route sees it.

    Any page that the operator opens can send requests here, even on loopback.

    `Origin` gives away a foreign page, and `Host` a foreign name that resolves to this computer.
    """

    def __init__(
        self, host: str, tokens: Sequence[Token], public: PublicAddress | None = None
    ) -> None:
        if not tokens and not _is_loopback(host):
            raise InputError(f"the web page needs a token on {host!r}, which is not loopback")
        self._tokens = {_digest(token.secret): token for token in tokens}
        self._tries = _Tries()
        self._public = public
        computer = socket.gethostname().lower()
        self._names = set() if _is_loopback(host) else {host.lower(), computer, f"{computer}.local"}

    def is_own(self, host_header: str) -> bool:
        """Any port will do, and with a token any bare address: a tunnel or NAT changes them."""
        try:
            name = urlsplit(f"//{host_header}").hostname or ""
        except ValueError:
            return False
        if self._public and name == self._public.name:
            return True
        return _is_loopback(name) or name in self._names or bool(self._names and _address(name))

    def install(self, app: web.Application, port: int) -> None:
        """Call it when the app has all its other routes."""
        self._cookie = f"warehouse-{port}"  # A browser sends its cookies to all ports of a host.
        for method in "GET", "POST", "DELETE":
            app.router.add_route(method, SESSION, self._session)
        prefix = self._public.path if self._public else ""
        prefixed = {  # So it does not matter whether the proxy takes its path off.
            app.router.add_route(
                route.method, prefix + pattern(route.resource.canonical), route.handler
            )
            for route in list(app.router.routes())
            if prefix and route.resource
        }

        @web.middleware
        async def check(request: web.Request, handler: Handler) -> web.StreamResponse:
            path = request.path.removeprefix(prefix * (request.match_info.route in prefixed))
            request["path"], request["prefix"] = path, prefix
            self._check_origin(request)
            if path in _OPEN_TO_ALL:
                return await handler(request)
            request["token"] = token = await self._identify(request)
            reads = request.method in ("GET", "HEAD") or path == SESSION
            if token.role is Role.VIEW and not reads:
                raise web.HTTPForbidden(text="This token may only view")
            response = await handler(request)
            if "token" in request.query and not response.prepared and not response.cookies:
                self._set_cookie(request, response, token.secret)
            return response

        async def harden(_: web.Request, response: web.StreamResponse) -> None:
            response.headers.update(_HEADERS)

        app.middlewares.append(check)
        app.on_response_prepare.append(harden)

    async def _session(self, request: web.Request) -> web.Response:
        """Say who is signed in. POST signs a browser in, and DELETE signs it out."""
        token = caller(request)
        response = web.json_response({"name": token.secret and token.name, "role": token.role})
        if request.method != "GET":
            self._set_cookie(request, response, token.secret, ends=request.method == "DELETE")
        return response

    def _set_cookie(
        self, request: web.Request, response: web.StreamResponse, secret: str, ends: bool = False
    ) -> None:
        """Behind a proxy it has no path, so a browser keeps it for the page's own folder."""
        public = self._public
        if not secret or (public and own_path(request).count("/") > 1):
            return
        response.set_cookie(
            self._cookie,
            "" if ends else _digest(secret),
            path="" if public else "/",
            max_age=0 if ends else None,
            httponly=True,
            samesite="Strict",
            secure=request.secure or bool(public and public.origin.startswith("https")),
        )

    def _check_origin(self, request: web.Request) -> None:
        host, advice = request.headers.get("Host", ""), "; behind a proxy, set --web-public-url"
        if not self.is_own(host):
            raise web.HTTPForbidden(text=f"This server does not answer to that host name{advice}")
        own = None, f"http://{host}", f"https://{host}", self._public and self._public.origin
        if request.headers.get("Origin") not in own:
            raise web.HTTPForbidden(text=f"Requests from other pages are refused{advice}")

    def _address_of(self, request: web.Request) -> str:
        """A proxy on this computer is believed when it names the client."""
        address = request.remote or ""
        if self._public and _is_loopback(address):
            return request.headers.get("X-Forwarded-For", address).split(",")[-1].strip()
        return address

    async def _identify(self, request: web.Request) -> Token:
        """A token in the request itself goes before the cookie."""
        if not self._tokens:
            return _ANYONE
        bearer = request.headers.get("Authorization", "").removeprefix("Bearer ")
        given = [_digest(proof) for proof in (request.query.get("token"), bearer) if proof]
        offered = given or [request.cookies.get(self._cookie, "")]
        known = (
            token
            for proof in offered
            for digest, token in self._tokens.items()
            if proof.isascii() and hmac.compare_digest(proof, digest)
        )
        token = next(known, None)
        if any(offered):
            await self._tries.judge(self._address_of(request), token)
        if not token:
            raise web.HTTPUnauthorized(
                text="Send a token as `Authorization: Bearer TOKEN`, or add ?token=TOKEN",
                headers={"WWW-Authenticate": "Bearer"},
            )
        return token
