"""Finds the Gazebo that is installed, and the environment in which it runs."""

import os
import re
import shutil
import subprocess
import sys
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from warehouse.errors import InputError

_OLDEST = 8
"""Harmonic's major version."""
_PACKAGES = "gz-sim9 gz-transport14-python"
_HOW = f"`micromamba create -p ~/gz -c conda-forge {_PACKAGES}`, and add ~/gz/bin to PATH"


def _output(command: list[str], environment: dict[str, str]) -> str | None:
    """Return what a program prints, or None if it cannot be started or fails."""
    try:
        done = subprocess.run(
            command, env=environment, capture_output=True, text=True, stdin=subprocess.DEVNULL
        )
    except OSError:
        return None
    return None if done.returncode else done.stdout


def private_network() -> dict[str, str]:
    """Return what keeps a gz-sim on loopback and apart from others, unless the user has chosen."""
    defaults = {"GZ_IP": "127.0.0.1", "GZ_PARTITION": f"warehouse-{os.getpid()}"}
    return {name: os.environ.get(name) or value for name, value in defaults.items()}


def _environment(program: Path) -> dict[str, str]:
    """A conda environment need not be activated: this does what gz-sim needs of that."""
    environment, prefix = {**os.environ, **private_network()}, program.parents[1]
    if (prefix / "conda-meta").is_dir():
        environment["PATH"] = os.pathsep.join([str(program.parent), os.environ["PATH"]])
        environment.setdefault("OGRE2_RESOURCE_PATH", str(prefix / "lib" / "OGRE-Next"))
    return environment


@dataclass(frozen=True)
class GzInstall:
    """Describes an installed gz-sim, and the command and environment that run it."""

    program: Path
    """The `gz` command."""
    version: str

    @property
    def title(self) -> str:
        return f"gz-sim {self.version}"

    @property
    def environment(self) -> dict[str, str]:
        return _environment(self.program)

    def command(self, tool: str, *arguments: str) -> list[str]:
        """Return the command line of a tool of `gz`, such as `sim` or `service`."""
        return [str(self.program), tool, *arguments]

    @property
    def bindings(self) -> tuple[str, str]:
        """The Python packages of its transport and messages, whose numbers end with gz-sim 9."""
        major = int(self.version.split(".")[0])
        transport, messages = (major + 5, major + 2) if major < 10 else ("", "")
        return f"gz.transport{transport}", f"gz.msgs{messages}"

    def python(self) -> str:
        """Return a Python that has the bindings: Gazebo's own, or else this one."""
        trial = f"import {self.bindings[0]}, {self.bindings[1]}.twist_pb2"
        for python in (str(self.program.with_name("python3")), sys.executable):
            if _output([python, "-c", trial], self.environment) is not None:
                return python
        lacking = " and ".join(self.bindings)
        raise InputError(f"--simulator gazebo: {self.title} lacks Python's {lacking}; run {_HOW}")


@cache
def find_gz_sim() -> GzInstall | None:
    """Return the first gz-sim on PATH that is Harmonic or later. Classic has a `gz` too."""
    for folder in os.get_exec_path():
        if found := shutil.which("gz", path=folder):
            program = Path(found).resolve()
            said = _output([str(program), "sim", "--versions"], _environment(program)) or ""
            if (version := re.match(r"(\d+)\.\d+\.\d+", said)) and int(version[1]) >= _OLDEST:
                return GzInstall(program, version[0])
    return None


def require_gz_sim() -> GzInstall:
    """Return the installed gz-sim, or say how to get one."""
    if found := find_gz_sim():
        return found
    raise InputError(f"--simulator gazebo needs gz-sim {_OLDEST} or later on PATH: run {_HOW}")


def has_classic() -> bool:
    return shutil.which("gzserver") is not None


def classic_title() -> str:
    """Return Gazebo Classic's name and version, such as `gazebo 11.10.2`."""
    said = subprocess.run(["gzserver", "--version"], capture_output=True, text=True).stdout
    return " ".join(["gazebo", *re.findall(r"version (\d[\d.]*)", said)[:1]])
