"""Turns security on for a process and its children, or refuses. It is never left off in silence."""

import os
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path

from warehouse.errors import InputError
from warehouse.ros import enclaves
from warehouse.ros.enclaves import OVERRIDE, Holder
from warehouse.ros.interfaces import require_ros
from warehouse.ros.security.label import RENEW, KeyLabel, read_label
from warehouse.ros.security.trial import try_key

ENABLE, STRATEGY = "ROS_SECURITY_ENABLE", "ROS_SECURITY_STRATEGY"
KEYSTORE = "ROS_SECURITY_KEYSTORE"
KEY_FILES = (
    *("key.pem", "cert.pem", "permissions.p7s", "governance.p7s"),
    *("identity_ca.cert.pem", "permissions_ca.cert.pem"),
)


def enclave_folder(keystore: Path, enclave: str) -> Path:
    return keystore / "enclaves" / enclave.lstrip("/")


def domain_in_force() -> int:
    if not (text := os.environ.get("ROS_DOMAIN_ID") or "0").isdecimal():
        raise InputError(f"ROS_DOMAIN_ID must be a whole number, not {text!r}")
    return int(text)


@contextmanager
def environment(variables: Mapping[str, str]) -> Iterator[None]:
    """Set these for the time of the block. ROS and sros2 take such options in no other way."""
    before = {name: os.environ.get(name) for name in variables}
    os.environ.update(variables)
    try:
        yield
    finally:
        for name, value in before.items():
            if value is None:
                del os.environ[name]
            else:
                os.environ[name] = value


def _keystore_of_environment() -> str:
    """Empty if security is not asked for. ROS would take each refused case to mean just that."""
    enable, strategy = os.environ.get(ENABLE, ""), os.environ.get(STRATEGY, "")
    if enable.lower() in ("", "false", "0"):
        return ""
    if enable != "true":
        raise InputError(f"{ENABLE} must be true or false: ROS takes {enable!r} for false")
    if strategy != "Enforce":
        raise InputError(
            f"{ENABLE} is true, so {STRATEGY} must be Enforce, not {strategy or 'unset'}: "
            "else ROS runs without security where it cannot have it"
        )
    if not (keystore := os.environ.get(KEYSTORE)):
        raise InputError(f"{ENABLE} is true, but {KEYSTORE} names no keystore")
    return keystore


def _check_label(keystore: Path, label: KeyLabel, wanted: Holder | None) -> None:
    from warehouse.ros.security.policy import rights_of

    held = label.holder
    if wanted and wanted.enclave != held.enclave and held.role != enclaves.SIMULATION:
        raise InputError(f"{keystore} has the key of {held.folder}, not that of {wanted.folder}")
    if label.domain != (domain := domain_in_force()):
        raise InputError(f"{keystore} is for ROS_DOMAIN_ID {label.domain}, and here it is {domain}")
    if wanted and held.robots and (missing := sorted(set(wanted.robots) - set(held.robots))):
        raise InputError(f"{keystore} has no rights for {', '.join(missing)}: add them, {RENEW}")
    if not rights_of(held) <= set(label.rights):
        raise InputError(f"{keystore} lacks rights that this release needs: {RENEW}")


def _choose_enclave(keystore: Path, label: KeyLabel | None, wanted: Holder | None, own: str) -> str:
    """A keystore with no label is the user's own, in which the user may name the enclave."""
    if label:
        return label.holder.enclave
    if named := os.environ.get(OVERRIDE) or own:
        return named
    return wanted.enclave if wanted and enclave_folder(keystore, wanted.enclave).is_dir() else "/"


def security_variables(
    given: str | os.PathLike[str] | None, wanted: Holder | None = None, enclave: str = ""
) -> dict[str, str]:
    """The variables with which ROS uses this keystore, or else the one in the environment.

    There are none if neither asks for security. With no `wanted` holder, anyone's key will do.
    """
    if not (named := given or _keystore_of_environment()):
        return {}
    keystore = Path(named).expanduser().resolve()
    if not os.access(keystore, os.R_OK | os.X_OK):
        raise InputError(f"{keystore}: there is no such keystore, or this user may not read it")
    if not (keystore / "enclaves").is_dir() or (keystore / "keys.json").exists():
        example = (wanted or Holder(enclaves.CLIENT, "operator")).folder
        raise InputError(
            f"{keystore} is not one computer's keystore: "
            f"of the folders that `warehouse keys` makes, name {example}"
        )
    require_ros()
    if label := read_label(keystore):
        _check_label(keystore, label, wanted)
    enclave = _choose_enclave(keystore, label, wanted, enclave)
    for file in (enclave_folder(keystore, enclave) / name for name in KEY_FILES):
        if not (os.access(file, os.R_OK) or file.with_suffix(".p11").exists()):
            raise InputError(f"{keystore} has no key for enclave {enclave}: {file} cannot be read")
    variables = {ENABLE: "true", STRATEGY: "Enforce", KEYSTORE: str(keystore), OVERRIDE: enclave}
    try_key(variables, str(keystore))
    return variables


def secure(keystore: str | None, wanted: Holder) -> None:
    """From now on, this process and those that it starts use that key."""
    os.environ.update(security_variables(keystore, wanted))


def secure_node(ros_args: Sequence[str]) -> None:
    """For a node that `ros2 run` starts, whose keystore can only be in the environment."""
    named = (value for flag, value in zip(ros_args, ros_args[1:]) if flag in ("--enclave", "-e"))
    os.environ.update(security_variables(None, enclave=next(named, "")))
