"""The options of the adapter for Open-RMF's doors and lifts."""

import importlib.util
from dataclasses import dataclass

from warehouse.errors import InputError
from warehouse.settings.section import Section, setting


@dataclass(frozen=True)
class RmfOptions(Section):
    """Says under which name the fleet asks Open-RMF for its doors and lifts."""

    requester: str = setting(
        "warehouse", "The fleet's requester_id for doors and session_id for lifts"
    )

    def check(self) -> None:
        """Raise InputError unless the adapter can run here."""
        if not self.requester.strip():
            raise InputError("--requester must be a name")
        for package in ("rmf_door_msgs", "rmf_lift_msgs"):
            if not importlib.util.find_spec(package):
                name = package.replace("_", "-")
                raise InputError(f"Open-RMF's messages are missing: install ros-*-{name}")
