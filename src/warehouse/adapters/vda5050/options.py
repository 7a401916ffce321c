"""Which broker and vehicles the adapter has. It needs no MQTT library."""

import os
import re
import ssl
from collections import Counter
from dataclasses import dataclass
from urllib.parse import urlsplit

from warehouse.errors import InputError
from warehouse.inputs.robots import namespace
from warehouse.inputs.shipped import user_path
from warehouse.inputs.text import read_text
from warehouse.settings.section import Section, setting

PASSWORD = "WAREHOUSE_MQTT_PASSWORD"
_ADDRESS = re.compile(r"[^/+#$,\x00-\x1f]{1,100}/[A-Za-z0-9_.:-]{1,100}")


@dataclass(frozen=True)
class AdapterOptions(Section):
    """Names the broker, how to log in to it, and the vehicles that the adapter serves."""

    broker: str = setting("", "HOST:PORT; the port is 1883, or 8883 with TLS, if left out")
    vehicles: str = setting("", "MANUFACTURER/SERIAL of each, with commas between")
    user: str = setting("", "For the broker")
    password_file: str = setting("", f"A file with the user's password; or set {PASSWORD}")
    tls: bool = setting(False, "Use TLS, and trust the system's authorities")
    ca: str = setting("", "Use TLS, and trust the authority in this PEM file")
    cert: str = setting("", "Use TLS with this PEM file: our certificate, and perhaps its key")
    key: str = setting("", "A PEM file with that key")

    def check(self) -> None:
        for part in self.endpoint, self.named_vehicles, self.password, self.tls_context:
            part()

    @property
    def _secure(self) -> bool:
        return self.tls or bool(self.ca or self.cert)

    def endpoint(self) -> tuple[str, int]:
        try:
            parts = urlsplit(f"//{self.broker}")
            host, port = parts.hostname, parts.port
            (host or "").encode("idna")
        except ValueError:
            host = port = None
        if not host or port == 0 or set(self.broker) & set("/@ ?#"):
            raise InputError(f"--broker must be HOST:PORT, not {self.broker!r}")
        return host, port or (8883 if self._secure else 1883)

    def named_vehicles(self) -> dict[str, str]:
        """Each address by its robot's name: the serial number, or if that is not unique, both."""
        addresses = [address.strip() for address in self.vehicles.split(",")]
        for address in addresses:
            if not _ADDRESS.fullmatch(address):
                raise InputError(f"--vehicle must be MANUFACTURER/SERIAL, not {address!r}")
        serials = [namespace(address.split("/")[1], 0) for address in addresses]
        counts, named = Counter(serials), dict[str, str]()
        for address, serial in zip(addresses, serials):
            name = serial if counts[serial] == 1 else namespace(address, 0)
            if name in named:
                raise InputError(f"--vehicle {named[name]} and {address} would both be {name}")
            named[name] = address
        return named

    def password(self) -> str | None:
        if self.password_file and not self.user:
            raise InputError("--password-file needs --user")
        if self.password_file:
            return read_text(user_path(self.password_file)).strip("\r\n")
        return os.environ.get(PASSWORD)

    def tls_context(self) -> ssl.SSLContext | None:
        if self.key and not self.cert:
            raise InputError("--key needs --cert")
        if not self._secure:
            return None
        try:
            context = ssl.create_default_context(cafile=user_path(self.ca) if self.ca else None)
            if self.cert:
                key = user_path(self.key) if self.key else None
                context.load_cert_chain(user_path(self.cert), key, password="")
        except OSError as error:
            files = ", ".join(filter(None, (self.ca, self.cert, self.key)))
            raise InputError(f"{files}: not usable for TLS, as PEM: {error.strerror}") from None
        return context
