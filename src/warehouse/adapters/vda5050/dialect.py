"""How the versions of VDA 5050 differ. All other code uses the names of version 2."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field

_RENAMED_IN_3 = {
    "agvActions": "mobileRobotActions",
    "agvGeometry": "mobileRobotGeometry",
    "agvPosition": "mobileRobotPosition",
    "batteryCharge": "stateOfCharge",
    "batteryState": "powerSupply",
    "eStop": "activeEmergencyStop",
    "initPosition": "initializePosition",
    "maxLoadMass": "maximumLoadMass",
    "maxSpeed": "maximumSpeed",
    "minOrderInterval": "minimumOrderInterval",
    "polygonPoints": "vertices",
    "positionInitialized": "localized",
    "resultDescription": "actionResult",
}


@dataclass(frozen=True)
class VersionDialect:
    """Holds what one version spells or does in its own way."""

    renamed: Mapping[str, str] = field(default_factory=dict)
    dropped: tuple[str, ...] = ()
    """Keys of an edge that it no longer has."""
    hard: tuple[str, ...] = ("startPause", "stopPause", "cancelOrder")
    """The instant actions that some vehicles refuse unless they are hard-blocking."""
    harmless: tuple[str, ...] = ("WARNING",)
    """The levels of errors with which a vehicle still takes orders."""
    elliptic: bool = False
    """A node's allowed deviation is an ellipse."""
    other_actions_key: bool = False
    """Some of its vehicles still list instant actions under the key of version 1."""

    def name(self, key: str) -> str:
        return self.renamed.get(key, key)

    def spelt(self, content: Mapping[str, object]) -> dict[str, object]:
        return {self.name(key): value for key, value in content.items() if key not in self.dropped}

    def deviation(self, metres: float) -> object:
        return {"a": metres, "b": metres, "theta": 0.0} if self.elliptic else metres


_DIALECTS = {
    r"2\.0": VersionDialect(other_actions_key=True),
    r"2\.[0-9]{1,3}": VersionDialect(),
    r"3\.[0-9]{1,3}": VersionDialect(
        renamed=_RENAMED_IN_3,
        dropped=("startNodeId", "endNodeId", "rotationAllowed"),
        hard=(),
        harmless=("WARNING", "URGENT", "CRITICAL"),
        elliptic=True,
    ),
}


def dialect_of(version: str) -> VersionDialect | None:
    """Return None for a version that is not spoken."""
    patch = r"(\.[0-9]{1,3})?"
    return next((d for name, d in _DIALECTS.items() if re.fullmatch(name + patch, version)), None)
