"""The environment that keeps DDS on one computer."""

import os


def loopback_environment() -> dict[str, str]:
    """What keeps DDS on this machine. Later releases warn about Humble's variable."""
    humble = {"ROS_LOCALHOST_ONLY": "1"} if os.environ.get("ROS_DISTRO") == "humble" else {}
    return {"ROS_AUTOMATIC_DISCOVERY_RANGE": "LOCALHOST", **humble, **cyclone_environment()}


def cyclone_environment() -> dict[str, str]:
    """On loopback, Cyclone DDS stops at ten processes unless it is told otherwise."""
    more = "<Discovery><MaxAutoParticipantIndex>60</MaxAutoParticipantIndex></Discovery>"
    return {"CYCLONEDDS_URI": os.environ.get("CYCLONEDDS_URI") or more}
