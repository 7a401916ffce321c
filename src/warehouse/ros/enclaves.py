"""Who can hold a key, and the SROS 2 enclave of each. No ROS here."""

import os
from dataclasses import dataclass

OVERRIDE = "ROS_SECURITY_ENCLAVE_OVERRIDE"
_ROOT = "/warehouse"
SERVER, ROBOT, CLIENT = "server", "robots", "clients"
VEHICLES, DEVICES, SIMULATION = "vehicles", "devices", "simulation"
WORDS = _ROOT[1:], SERVER, ROBOT, CLIENT, VEHICLES, DEVICES, SIMULATION
"""No holder has one as its name, lest a DDS that compares names part by part confuse two keys."""


@dataclass(frozen=True)
class Holder:
    """Names the computer or the program that one key is for."""

    role: str
    name: str = ""
    """Of a robot or a client."""
    robots: tuple[str, ...] = ()
    """Those for which the adapter of VDA 5050 vehicles speaks."""

    @property
    def folder(self) -> str:
        """Where its keystore lies among those that are made together."""
        return f"{self.role}/{self.name}".rstrip("/")

    @property
    def enclave(self) -> str:
        return f"{_ROOT}/{self.folder}"


def is_secured() -> bool:
    return os.environ.get("ROS_SECURITY_ENABLE") == "true"


def role_in_force() -> str:
    """The role of this process's key. It is empty with no key, or with one of another policy."""
    enclave = os.environ.get(OVERRIDE, "")
    ours = is_secured() and enclave.startswith(f"{_ROOT}/")
    return enclave.split("/")[2] if ours else ""


def behind_gate() -> bool:
    """Whether this process's key is a robot's, which may not write on the fleet's own topics."""
    return role_in_force() in (ROBOT, VEHICLES)
