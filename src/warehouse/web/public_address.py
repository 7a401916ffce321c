"""The address under which a reverse proxy shows the web server."""

import re
from dataclasses import dataclass

from warehouse.errors import InputError

_URL = re.compile(
    r"(https?)://([\w.-]+|\[[\da-f:]+\])(?::(\d{1,5}))?((?:/[\w.~-]+)*)/?", re.I | re.A
)


@dataclass(frozen=True)
class PublicAddress:
    """Holds the parts of the address at which users reach the server through a proxy."""

    origin: str
    """As a browser sends it."""
    name: str
    path: str
    """With no slash at its end."""

    @classmethod
    def parse(cls, url: str) -> "PublicAddress":
        if not (found := _URL.fullmatch(url)):
            example = "https://fleet.example/warehouse/"
            raise InputError(f"the web page's public address must be like {example}, not {url!r}")
        scheme, name, port = found[1].lower(), found[2].lower(), found[3]
        usual = port in (None, {"http": "80", "https": "443"}[scheme])
        return cls(f"{scheme}://{name}" + f":{port}" * (not usual), name.strip("[]"), found[4])
