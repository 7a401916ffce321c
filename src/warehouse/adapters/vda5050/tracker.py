"""The latest that is known of a vehicle, and whether it still answers."""

import math
from collections.abc import Callable
from dataclasses import replace

from warehouse.adapters.vda5050 import messages
from warehouse.adapters.vda5050.dialect import dialect_of
from warehouse.adapters.vda5050.messages import (
    Factsheet,
    JsonObject,
    MalformedMessage,
    VehiclePosition,
    VehicleState,
)
from warehouse.adapters.vda5050.outbox import Outbox
from warehouse.adapters.vda5050.patience import Backoff
from warehouse.settings.vda5050 import Vda5050Settings

TOPICS = "state", "visualization", "connection", "factsheet"
_ASK_AGAIN = 1.0
_FACTSHEET_TRIES = 3
_SAME_COMPLAINT = 60.0
_UNASKED = 30.0
"""Seconds within which a vehicle sends its state by itself."""
_LISTED = 20
"""Instant actions that a vehicle may list before it is told to clear them."""
_UNSIZED = "so its size is unknown, and is taken from base.radius"


def _gist(state: VehicleState) -> object:
    """While this stays the same, the vehicle is asked for its state less and less often."""
    place = state.position and [round(value, 1) for value in state.position.pose]
    charge = state.charging and round(state.battery, 2)
    return state.order, state.update, state.nodes, state.driving, state.paused, place, charge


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
        self._requests, self._clears, self._unanswered = Backoff(), Backoff(), math.inf
        self.obeys = True
        """Its last state had a mode in which it may be sent actions."""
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
            self._complain(topic, complaint, now)

    def _complain(self, subject: str, text: str, now: float) -> None:
        if now - self._complained.get(subject, -math.inf) > _SAME_COMPLAINT:
            self._complained[subject] = now
            self._warn(text)

    def _take(self, topic: str, message: JsonObject, retained: bool, now: float) -> None:
        if (version := self._settings.version) == "auto":
            version = message.get("version", str, self._outbox.version)
        if not (dialect := dialect_of(version)):
            raise MalformedMessage(
                f"its version is {version[:20]!r}, not 2.x or 3.x; vda5050.version can say which"
            )
        message, stamp = message.read_as(dialect), message.get("timestamp", str, "")
        self._outbox.speak(version)
        if topic == "factsheet":
            self.factsheet = messages.read_factsheet(message)
            self._outbox.space_orders(self.factsheet.order_interval)
            if not self.factsheet.radius:
                self._complain("size", f"its factsheet has no length or width, {_UNSIZED}", now)
        elif topic == "connection":
            if (said := message.words("connectionState")) != "ONLINE":
                self.lose(f"the broker says that it is {said or 'gone'}")
            self._requests.reset()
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
        state = state if self._settings.load_sensor else replace(state, loads=-1)
        if not self.state or state.driving or _gist(state) != _gist(self.state):
            self._requests.reset()
        self._outbox.note_answers(state)
        self.obeys = state.mode in messages.OBEYING
        self.state, self.position, self._stamp = state, state.position, stamp
        self.heard, self._unanswered, self._unreadable = now, math.inf, ""

    def lose(self, cause: str) -> None:
        self.state, self.silence, self._unanswered = None, cause, math.inf

    @property
    def introduced(self) -> bool:
        """It has sent its factsheet, or will send none."""
        return bool(self.factsheet) or self._factsheet_tries > _FACTSHEET_TRIES

    def tick(self, patience: float, now: float) -> None:
        """Ask for a state if none has come for `patience` seconds, or more while none has news."""
        if now - self._unanswered > self._settings.timeout:
            self.lose(self._unreadable or "it does not answer over MQTT")
        if not self.obeys:
            self._unanswered = self.heard + _UNASKED if self.state else math.inf
            return
        overdue = now - self.heard > max(patience, self._requests.pause(_ASK_AGAIN))
        if self._unanswered < math.inf or not self.state or overdue:
            self._request_state(now)
        if not self.state or self.state.instants <= _LISTED:
            self._clears.reset()
        elif self._clears.take(_ASK_AGAIN, now):
            self._outbox.instant("clearInstantActions")
        if self.state and not self.introduced and now - self._factsheet_asked >= _ASK_AGAIN:
            self._factsheet_tries, self._factsheet_asked = self._factsheet_tries + 1, now
            if self.introduced:
                self._warn(f"it sends no factsheet, {_UNSIZED}")
            else:
                self._outbox.instant("factsheetRequest")

    def _request_state(self, now: float) -> None:
        """A request that is not answered is soon repeated, before the vehicle counts as gone."""
        if self.state and now - self._unanswered >= _ASK_AGAIN <= now - self._requests.sent:
            self._requests.reset()
        if self._requests.take(_ASK_AGAIN, now):
            self._unanswered = min(self._unanswered, now)
            self._outbox.instant("stateRequest")
