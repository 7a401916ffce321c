"""Who may use the web page."""

import hashlib
import hmac
import ipaddress
import socket
from collections.abc import Awaitable, Callable
from urllib.parse import urlsplit

from aiohttp import web

from warehouse.errors import InputError

Handler = Callable[[web.Request], Awaitable[web.StreamResponse]]

_SHORTEST_TOKEN = 8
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


class Access:
    """Any page that the operator opens can send requests here, even on loopback.

    `Origin` gives away a foreign page, and `Host` a foreign name that resolves to this computer.
    """

    def __init__(self, host: str, token: str) -> None:
        if not token and not _is_loopback(host):
            raise InputError(f"the web page needs a token on {host!r}, which is not loopback")
        if 0 < len(token) < _SHORTEST_TOKEN:
            raise InputError(f"the web page's token needs {_SHORTEST_TOKEN} characters or more")
        self._secret = _digest(token) if token else ""
        self._cookie = f"warehouse-{_digest(self._secret)[:8]}"  # Ports share their cookies.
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
        async def guard(request: web.Request, handler: Handler) -> web.StreamResponse:
            self._check(request)
            response = await handler(request)
            if self._secret and "token" in request.query and not response.prepared:
                response.set_cookie(self._cookie, self._secret, httponly=True, samesite="Strict")
            return response

        async def harden(_: web.Request, response: web.StreamResponse) -> None:
            response.headers.update(_HEADERS)

        app.middlewares.append(guard)
        app.on_response_prepare.append(harden)

    def _check(self, request: web.Request) -> None:
        host = request.headers.get("Host", "")
        if not self.is_own(host):
            raise web.HTTPForbidden(text="This server does not answer to that host name")
        if request.headers.get("Origin") not in (None, f"http://{host}", f"https://{host}"):
            raise web.HTTPForbidden(text="Requests from other pages are refused")
        bearer = request.headers.get("Authorization", "").removeprefix("Bearer ")
        proofs = request.query.get("token", ""), bearer
        offered = [*map(_digest, proofs), request.cookies.get(self._cookie, "")]
        if self._secret and not any(
            proof.isascii() and hmac.compare_digest(proof, self._secret) for proof in offered
        ):
            raise web.HTTPUnauthorized(text="Add ?token=YOUR_TOKEN to the address")
