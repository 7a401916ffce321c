"""Where and how the web server listens. It needs none of the server's libraries."""

import importlib.util
import ssl
from dataclasses import dataclass

from warehouse.errors import InputError
from warehouse.inputs.shipped import user_path
from warehouse.settings.section import Section, setting
from warehouse.web.public_address import PublicAddress
from warehouse.web.tokens import Token, load_tokens

_LIBRARIES = "aiohttp", "jsonschema", "prometheus_client"


def missing_libraries() -> str:
    return ", ".join(name for name in _LIBRARIES if not importlib.util.find_spec(name))


@dataclass(frozen=True)
class PageOptions(Section):
    """Says where the web server listens, and with which tokens and certificate."""

    host: str = setting("127.0.0.1", "The page's address; any but loopback needs a token")
    port: int = setting(0, "The page's port; 0 is any free one", "[0, 65535]")
    token: str = setting("", "A secret of 8 characters or more, which process lists show")
    token_file: str = setting("", "A file with one token, or with name,role,token for each")
    cert: str = setting("", "For TLS: a PEM file with the certificate, and perhaps its key")
    key: str = setting("", "For TLS: a PEM file with the key")
    public_url: str = setting("", "The page's address behind a reverse proxy, with any path")
    announce: bool = setting(False, "Log the page's address")

    def tokens(self) -> list[Token]:
        tokens = load_tokens(self.token, self.token_file)
        if self.public() and not tokens:
            raise InputError("the web page needs a token behind a reverse proxy")
        return tokens

    def public(self) -> PublicAddress | None:
        return PublicAddress.parse(self.public_url) if self.public_url else None

    def tls(self) -> ssl.SSLContext | None:
        if not self.cert:
            if self.key:
                raise InputError("the web page's key needs its certificate too")
            return None
        context = ssl.create_default_context(ssl.Purpose.CLIENT_AUTH)
        try:
            key = user_path(self.key) if self.key else None
            context.load_cert_chain(user_path(self.cert), key, password="")
        except OSError as error:
            files = " and ".join(filter(None, (self.cert, self.key)))
            raise InputError(
                f"{files}: not a certificate and its key, in PEM with no password: {error.strerror}"
            ) from None
        return context
