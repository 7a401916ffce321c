"""Who may use the web server, and for what."""

import asyncio
import hashlib
import hmac
import ipaddress
import socket
import time
from collections import OrderedDict
from collections.abc import Awaitable, Callable, Sequence
from urllib.parse import urlsplit

from aiohttp import web

from warehouse.errors import InputError
from warehouse.web.tokens import Role, Token

Handler = Callable[[web.Request], Awaitable[web.StreamResponse]]

_OPEN_TO_ALL = "/health", "/common/style.css"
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


def caller(request: web.Request) -> Token:
    return request["token"]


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

    def __init__(self, host: str, tokens: Sequence[Token]) -> None:
        if not tokens and not _is_loopback(host):
            raise InputError(f"the web page needs a token on {host!r}, which is not loopback")
        self._tokens = {_digest(token.secret): token for token in tokens}
        self._tries = _Tries()
        self._cookie = f"warehouse-{_digest(''.join(self._tokens))[:8]}"  # Ports share cookies.
        computer = socket.gethostname().lower()
        self._names = set() if _is_loopback(host) else {host.lower(), computer, f"{computer}.local"}

    def is_own(self, host_header: str) -> bool:
        """Any port will do, and with a token any bare address: a tunnel or NAT changes them."""
        try:
            name = urlsplit(f"//{host_header}").hostname or ""
        except ValueError:
            return False
        return _is_loopback(name) or name in self._names or bool(self._names and _address(name))

    def install(self, app: web.Application) -> None:
        @web.middleware
        async def collision_monitor(request: web.Request, handler: Handler) -> web.StreamResponse:
            self._check_origin(request)
            if request.path in _OPEN_TO_ALL:
                return await handler(request)
            request["token"] = token = await self._identify(request)
            if token.role is Role.VIEW and request.method not in ("GET", "HEAD"):
                raise web.HTTPForbidden(text="This token may only view")
            response = await handler(request)
            if token.secret and "token" in request.query and not response.prepared:
                response.set_cookie(
                    self._cookie,
                    _digest(token.secret),
                    httponly=True,
                    samesite="Strict",
                    secure=request.secure,
                )
            return response

        async def harden(_: web.Request, response: web.StreamResponse) -> None:
            response.headers.update(_HEADERS)

        app.middlewares.append(collision_monitor)
        app.on_response_prepare.append(harden)

    def _check_origin(self, request: web.Request) -> None:
        host = request.headers.get("Host", "")
        if not self.is_own(host):
            raise web.HTTPForbidden(text="This server does not answer to that host name")
        if request.headers.get("Origin") not in (None, f"http://{host}", f"https://{host}"):
            raise web.HTTPForbidden(text="Requests from other pages are refused")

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
            await self._tries.judge(request.remote or "", token)
        if not token:
            raise web.HTTPUnauthorized(
                text="Send a token as `Authorization: Bearer TOKEN`, or add ?token=TOKEN",
                headers={"WWW-Authenticate": "Bearer"},
            )
        return token
