"""The latest that is known of a vehicle, and whether it still answers."""

import math
import re
from collections.abc import Callable

from warehouse.adapters.vda5050 import messages
from warehouse.adapters.vda5050.messages import (
    Factsheet,
    JsonObject,
    MalformedMessage,
    VehiclePosition,
    VehicleState,
)
from warehouse.adapters.vda5050.outbox import Outbox
from warehouse.settings.vda5050 import Vda5050Settings

TOPICS = "state", "visualization", "connection", "factsheet"
_ASK_AGAIN = 1.0
_FACTSHEET_TRIES = 3
_SAME_COMPLAINT = 60.0


class VehicleTracker:
    """Keeps the latest state of one vehicle, and notices when it stops answering.

    A vehicle at rest need speak only every 30 s, so a state is requested when that is too long.
    """

    def __init__(
        self, settings: Vda5050Settings, outbox: Outbox, warn: Callable[[str], None]
    ) -> None:
        self._settings, self._outbox, self._warn = settings, outbox, warn
        self.state: VehicleState | None = None
        """None while it does not answer."""
        self.position: VehiclePosition | None = None
        self.heard = -math.inf
        """When its last state came."""
        self.factsheet: Factsheet | None = None
        self.silence = "nothing has been heard of it"
        """Why there is no state."""
        self._stamp = ""
        self._asked, self._unanswered = -math.inf, math.inf
        self._factsheet_tries, self._factsheet_asked = 0, -math.inf
        self._complained: dict[str, float] = {}
        self._unreadable = ""

    def on_message(self, topic: str, payload: bytes, retained: bool, now: float) -> None:
        try:
            if len(payload) > (most := self._settings.message_bytes):
                raise MalformedMessage(f"it has more than {most:,} bytes")
            if payload:  # An empty one only clears what the broker has retained.
                self._take(topic, messages.parse(payload), retained, now)
        except MalformedMessage as error:
            complaint = f"its {topic} message cannot be read: {error}"
            self._unreadable = complaint if topic == "state" else self._unreadable
            if now - self._complained.get(topic, -math.inf) > _SAME_COMPLAINT:
                self._complained[topic] = now
                self._warn(complaint)

    def _take(self, topic: str, message: JsonObject, retained: bool, now: float) -> None:
        version = message.get("version", str, self._outbox.version)
        if not re.fullmatch(r"2\.[0-9]{1,3}(\.[0-9]{1,3})?", version):
            raise MalformedMessage(f"its version is {version[:20]!r}, not 2.0 or 2.1")
        stamp = message.get("timestamp", str, "")
        self._outbox.speak(version)
        if topic == "factsheet":
            self.factsheet = messages.read_factsheet(message)
            self._outbox.space_orders(self.factsheet.order_interval)
        elif topic == "connection":
            if (said := message.words("connectionState")) != "ONLINE":
                self.lose(f"the broker says that it is {said or 'gone'}")
        elif retained:  # It may be of any age.
            return
        elif topic == "state":
            self._on_state(messages.read_state(message), stamp, now)
        elif self.position and stamp >= self._stamp:
            self.position = messages.read_position(message) or self.position

    def _on_state(self, state: VehicleState, stamp: str, now: float) -> None:
        known = {trouble.text for trouble in self.state.troubles} if self.state else set()
        for text in {trouble.text for trouble in state.troubles} - known:
            self._warn(f"it reports {text}")
        self.state, self.position, self._stamp = state, state.position, stamp
        self.heard, self._unanswered, self._unreadable = now, math.inf, ""

    def lose(self, cause: str) -> None:
        self.state, self.silence, self._unanswered = None, cause, math.inf

    @property
    def introduced(self) -> bool:
        """It has sent its factsheet, or will send none."""
        return bool(self.factsheet) or self._factsheet_tries > _FACTSHEET_TRIES

    def tick(self, patience: float, now: float) -> None:
        """Ask for a state if none has come for `patience` seconds."""
        if now - self._unanswered > self._settings.timeout:
            self.lose(self._unreadable or "it does not answer over MQTT")
        if (not self.state or now - self.heard > patience) and now - self._asked >= _ASK_AGAIN:
            self._asked, self._unanswered = now, min(self._unanswered, now)
            self._outbox.instant("stateRequest")
        if self.state and not self.introduced and now - self._factsheet_asked >= _ASK_AGAIN:
            self._factsheet_tries, self._factsheet_asked = self._factsheet_tries + 1, now
            if self.introduced:
                self._warn("it sends no factsheet, so its size is taken from base.radius")
            else:
                self._outbox.instant("factsheetRequest")
