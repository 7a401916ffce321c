"""The connection to the MQTT broker. Its thread only queues what comes."""

import json
from collections import deque
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from paho.mqtt import client as mqtt

from warehouse.adapters.vda5050.options import AdapterOptions
from warehouse.adapters.vda5050.outbox import Message
from warehouse.adapters.vda5050.tracker import TOPICS
from warehouse.settings.vda5050 import Vda5050Settings

_KEEP_ALIVE, _LONGEST_RETRY = 5, 2
_DENIED = 0x80
_QUEUED = 100
"""Of one vehicle. Beyond that its oldest are dropped, so that a flood harms no other."""


class BrokerMessage(NamedTuple):
    """Carries one MQTT message from the broker's thread to the adapter's."""

    topic: str
    """Its last level."""
    payload: bytes
    retained: bool


class Broker:
    """Keeps the MQTT connection, and reconnects by itself when it is lost.

    What is published while it is down is dropped, so that no order arrives late.
    """

    def __init__(
        self, options: AdapterOptions, settings: Vda5050Settings, addresses: Sequence[str]
    ) -> None:
        self._prefixes, self._most = settings.prefixes, settings.message_bytes
        self._heard_on = dict.fromkeys(addresses, self._prefixes[0])
        """The prefix under which each vehicle last spoke."""
        self._topics = {
            f"{prefix}/{address}/{name}": (prefix, address, name)
            for prefix in self._prefixes
            for address in addresses
            for name in TOPICS
        }
        self.denials: dict[str, str] = {}
        """Why a vehicle may not be heard, by its address."""
        self._queues = {address: deque[BrokerMessage](maxlen=_QUEUED) for address in addresses}
        host, port = options.endpoint()
        self._name = f"the broker at {host}:{port}"
        self.fault = self._unreached = f"{self._name} cannot be reached"
        """Empty while it is connected."""
        versions = getattr(mqtt, "CallbackAPIVersion", None)  # Ubuntu has paho 1.
        self._client = client = mqtt.Client(versions.VERSION2) if versions else mqtt.Client()
        if options.user:
            client.username_pw_set(options.user, options.password())
        if context := options.tls_context():
            client.tls_set_context(context)
            self.fault = self._unreached = f"{self._unreached}, or TLS with it fails"
        client.on_connect, client.on_disconnect = self._on_connect, self._on_disconnect
        client.on_message, client.on_subscribe = self._on_message, self._on_subscribe
        client.reconnect_delay_set(1, _LONGEST_RETRY)
        client.connect_async(host, port, _KEEP_ALIVE)
        client.loop_start()

    def _on_connect(self, _: object, __: object, ___: object, code: object, *____: object) -> None:
        if code != 0:
            reason = mqtt.connack_string(code) if isinstance(code, int) else code
            self.fault = f"{self._name} refuses us: {reason}"
            return
        self._client.subscribe([(topic, 0) for topic in self._topics])
        self.fault = ""

    def _on_subscribe(
        self, _: object, __: object, ___: object, codes: Sequence[int], *____: object
    ) -> None:
        answers = reversed([*zip(self._topics.items(), codes)])
        self.denials = {
            address: f"{self._name} denies us {topic}"
            for (topic, (_, address, name)), code in answers
            if name == "state" and getattr(code, "value", code) >= _DENIED
        }

    def _on_disconnect(self, *_: object) -> None:
        self.fault = self.fault or self._unreached

    def _on_message(self, _: object, __: object, message: mqtt.MQTTMessage) -> None:
        if message.topic in self._topics:
            prefix, address, topic = self._topics[message.topic]
            self._heard_on[address] = prefix
            payload = bytes(message.payload[: self._most + 1])
            self._queues[address].append(BrokerMessage(topic, payload, bool(message.retain)))

    def arrivals(self, address: str) -> Iterator[BrokerMessage]:
        queue = self._queues[address]
        for _ in range(len(queue)):
            yield queue.popleft()

    def publish(self, address: str, topic: str, message: Message) -> None:
        if not self.fault:
            self._client.publish(
                f"{self._heard_on[address]}/{address}/{topic}", json.dumps(message)
            )

    def close(self) -> None:
        self._client.disconnect()
