"""Settings of the adapter for VDA 5050 vehicles."""

from dataclasses import dataclass

from warehouse.errors import InputError
from warehouse.settings.section import Section, setting


@dataclass(frozen=True)
class Vda5050Settings(Section):
    """Sets the topics, time-outs and load parameters that VDA 5050 vehicles expect."""

    topic_prefix: str = setting("uagv/v2", "Comes before MANUFACTURER/SERIAL in each MQTT topic")
    topic_prefix_3: str = setting("vda5050/v3", "The same for version 3; both are listened to")
    version: str = setting(
        "auto", "The version to speak; auto is what each says", ("auto", "2.0.0", "2.1.0", "3.0.0")
    )
    map_id: str = setting(
        "auto", "The vehicles' name for our map; auto is what most first report; any admits all"
    )
    actions_key: str = setting(
        "auto",
        "The key of the list of instant actions; auto finds the one that a vehicle reads",
        ("auto", "actions", "instantActions"),
    )
    old_deviation_key: bool = setting(False, "Spell allowedDeviationXy, as the schema of 2.0 does")
    horizon: bool = setting(True, "Orders also have the nodes that are not yet released")
    updates: bool = setting(True, "An order is extended under way; else each is driven to its end")
    text_values: bool = setting(False, "The values of actions' parameters are sent as text")
    load_sensor: bool = setting(True, "The `loads` that a vehicle reports are what it carries")
    tolerance: float = setting(
        0.1, "Metres from its last node within which it has arrived", "(0, 5]"
    )
    yaw_tolerance: float = setting(0.1, "The same in radians, at a node with a yaw", "(0, 3.2]")
    load_parameters: str = setting(
        "stationType=floor loadType=EPAL",
        "For pick and drop: KEY=VALUE, with spaces between; or none",
    )
    timeout: float = setting(5.0, "Seconds in which a vehicle must answer, or drive on", "[1, 600]")
    message_bytes: int = setting(1_000_000, "A larger message is refused", "[1000, 1e8]")

    def __post_init__(self) -> None:
        super().__post_init__()
        for key in ("topic_prefix", "topic_prefix_3"):
            if not (prefix := getattr(self, key)).strip("/") or set(prefix) & set("+#\0"):
                raise InputError(f"{key} must be like uagv/v2, not {prefix!r}")
        if not all(all(pair) for pair in self.load_pairs):
            raise InputError(f"load_parameters must be KEY=VALUE, not {self.load_parameters!r}")

    @property
    def prefixes(self) -> list[str]:
        """First the one under which a vehicle is addressed until it has spoken."""
        both = [self.topic_prefix.rstrip("/"), self.topic_prefix_3.rstrip("/")]
        return list(dict.fromkeys(both[::-1] if self.version.startswith("3") else both))

    @property
    def load_pairs(self) -> list[tuple[str, str]]:
        return [word.partition("=")[::2] for word in self.load_parameters.split() if word != "none"]
