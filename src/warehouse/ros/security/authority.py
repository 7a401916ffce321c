"""Makes keys with sros2, and puts each into a keystore of its own, without the authority's key."""

import os
import re
import shutil
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from warehouse.durable import read_durable, write_durably
from warehouse.errors import InputError
from warehouse.ros import enclaves
from warehouse.ros.enclaves import Holder
from warehouse.ros.security.label import KeyLabel, read_label, write_label
from warehouse.ros.security.policy import is_reserved, policy_xml, rights_of
from warehouse.ros.security.startup import KEY_FILES, domain_in_force, enclave_folder, environment

_FORMAT = 1
AUTHORITY = "authority"
_FIRST = Holder(enclaves.SERVER), Holder(enclaves.CLIENT, "operator")


@dataclass(frozen=True)
class _Register:
    domain: int
    holders: tuple[Holder, ...]


def _check_names(holders: Sequence[Holder]) -> None:
    """A name is a namespace, in which its key has rights."""
    owners: dict[str, Holder] = {}
    for holder in holders:
        named = holder.role in (enclaves.ROBOT, enclaves.CLIENT)
        for name in (holder.name,) if named else holder.robots:
            if not re.fullmatch(r"[A-Za-z](_?[A-Za-z0-9]){0,39}", name):
                raise InputError(
                    f"a key's name must be a letter, then letters, digits or _, not {name!r}"
                )
            if named and len(holder.enclave) > 64:  # The longest name in a certificate.
                raise InputError(f"{name} is too long a name for a key")
            if is_reserved(name) or name in enclaves.WORDS:
                raise InputError(f"no key can be called {name}: that name is the fleet's own")
            if (owner := owners.setdefault(name, holder)) != holder:
                raise InputError(f"{name} is already the name of one of the {owner.role}")


def _sros2() -> Any:
    try:
        from sros2 import keystore
    except ImportError as error:
        raise InputError(
            f"making keys needs a ROS 2 with sros2, and {error.name} is not installed: "
            "apt install ros-$ROS_DISTRO-sros2"
        ) from None
    return keystore


@contextmanager
def _private_files() -> Iterator[None]:
    before = os.umask(0o077)
    try:
        yield
    finally:
        os.umask(before)


class Authority:
    """Keeps the list of a fleet's keys in a folder, and makes those that are missing or stale."""

    def __init__(self, folder: Path) -> None:
        self._folder, self._own = folder, folder / AUTHORITY
        self._file = self._own / "keys.json"
        stored = read_durable(self._file, _FORMAT, _Register)
        if not stored and folder.is_dir() and any(folder.iterdir()):
            raise InputError(
                f"{folder} is not empty, and has no {AUTHORITY}/keys.json: "
                "name a new folder, or the one in which the other keys were made"
            )
        self._register = stored or _Register(domain_in_force(), _FIRST)

    @property
    def domain(self) -> int:
        """The ROS_DOMAIN_ID at the first run, which all keys are for."""
        return self._register.domain

    @property
    def holders(self) -> tuple[Holder, ...]:
        return self._register.holders

    def add(self, wanted: Sequence[Holder]) -> None:
        """Vehicles join those that the adapter's key has."""
        holders = {holder.enclave: holder for holder in self.holders}
        for holder in wanted:
            robots = {*holders.get(holder.enclave, holder).robots, *holder.robots}
            holders[holder.enclave] = replace(holder, robots=tuple(sorted(robots)))
        _check_names([*holders.values()])
        self._register = _Register(self.domain, (*holders.values(),))

    def make_keys(self) -> list[Holder]:
        """Return those whose keystores have changed. A key itself is never made twice."""
        sros2, policy = _sros2(), self._own / "policy.xml"
        try:
            with _private_files(), environment({"ROS_DOMAIN_ID": str(self.domain)}):
                write_durably(self._file, _FORMAT, self._register)
                if not sros2.is_valid_keystore(self._own):
                    if any(self._own.glob("enclaves/*/")):
                        raise InputError(f"{self._own} has lost its key: bring its files back")
                    sros2.create_keystore(self._own)
                policy.write_text(policy_xml(self.holders))
                stale = [holder for holder in self.holders if not self._is_current(holder)]
                for holder in stale:
                    sros2.create_enclave(self._own, holder.enclave)
                    sros2.create_permission(self._own, holder.enclave, policy)
                    self._hand_out(holder)
        except OSError as error:
            raise InputError(f"{error.filename or self._folder}: {error.strerror}") from None
        return stale

    def _label(self, holder: Holder) -> KeyLabel:
        return KeyLabel(holder, self.domain, tuple(sorted(rights_of(holder))))

    def _is_current(self, holder: Holder) -> bool:
        keystore = self._folder / holder.folder
        files = enclave_folder(keystore, holder.enclave)
        try:
            label = read_label(keystore)
        except InputError:
            return False
        return label == self._label(holder) and all((files / name).exists() for name in KEY_FILES)

    def _hand_out(self, holder: Holder) -> None:
        """sros2 only links to the public files, and a folder that is moved needs copies."""
        keystore = self._folder / holder.folder
        source, target = (enclave_folder(top, holder.enclave) for top in (self._own, keystore))
        target.mkdir(parents=True, exist_ok=True)
        for name in KEY_FILES:
            shutil.copyfile(source / name, target / name)
        write_label(keystore, self._label(holder))
