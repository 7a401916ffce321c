"""Settings of the adapter for VDA 5050 vehicles."""

from dataclasses import dataclass

from warehouse.errors import InputError
from warehouse.settings.section import Section, setting


@dataclass(frozen=True)
class Vda5050Settings(Section):
    """Sets the topics, time-outs and load parameters that VDA 5050 vehicles expect."""

    topic_prefix: str = setting("uagv/v2", "Comes before MANUFACTURER/SERIAL in each MQTT topic")
    map_id: str = setting("auto", "The vehicles' name for our map; auto is what most first report")
    actions_key: str = setting(
        "auto",
        "The key of the list of instant actions; auto gives both to a vehicle of version 2.0",
        ("auto", "actions", "instantActions"),
    )
    load_parameters: str = setting(
        "stationType=floor loadType=EPAL",
        "For pick and drop: KEY=VALUE, with spaces between; or none",
    )
    timeout: float = setting(5.0, "Seconds in which a vehicle must answer, or drive on", "[1, 600]")
    message_bytes: int = setting(1_000_000, "A larger message is refused", "[1000, 1e8]")

    def __post_init__(self) -> None:
        super().__post_init__()
        if not self.topic_prefix.strip("/") or set(self.topic_prefix) & set("+#\0"):
            raise InputError(f"topic_prefix must be like uagv/v2, not {self.topic_prefix!r}")
        if not all(all(pair) for pair in self.load_pairs):
            raise InputError(f"load_parameters must be KEY=VALUE, not {self.load_parameters!r}")

    @property
    def load_pairs(self) -> list[tuple[str, str]]:
        return [word.partition("=")[::2] for word in self.load_parameters.split() if word != "none"]
