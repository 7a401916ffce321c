"""Runs Gazebo's server as a child process, and tells why if it fails."""

import os
import re
import signal
import subprocess
from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path

SILENCE = 120.0
"""Seconds for which a Gazebo may send nothing that is due before it counts as failed."""
_GRACE = 1.5
"""Seconds that it gets to end by itself. It has nothing to save."""
_TETHER = 'exec 3<&0; (read -r _ <&3; kill -KILL 0) & exec "$@" </dev/null 3<&-'
"""A shell script that kills its process group when its input closes, however its parent ends."""
_COLOUR = re.compile(r"\x1b\[[\d;]*m")
_ERROR = re.compile(r"\[(Err|error)\]|\bError\b|EXCEPTION|what\(\)|error while loading|not found")
_FATAL = re.compile(
    r"Failed to (load|find) (system )?plugin|Failed to load render|Unable to load Ogre"
    r"|Unable to create the rendering window|Render-engine .* not"
)
"""Gazebo goes on after each of these, with robots that cannot move or see."""
_HARMLESS = "Can't open display"
"""Classic says so whenever it runs headless."""
_RENDERER = re.compile(r"ogre2|ogre-next|\begl|render.engine", re.IGNORECASE)
_RENDERER_HINT = "Its lidars need ogre2 and EGL; without a GPU, install libegl1 and libegl-mesa0."


class GazeboError(Exception):
    """Raised when Gazebo has failed. The message gives the cause."""


class GazeboServer:
    """Runs Gazebo's server as a child process, and finds the cause if it fails.

    It starts `command`, and keeps its output in the file `log`. It ends when this process does.
    """

    def __init__(self, command: Sequence[str], environment: Mapping[str, str], log: Path) -> None:
        with log.open("wb") as output:
            self._process = subprocess.Popen(
                ["/bin/sh", "-c", _TETHER, "sh", *command],
                env=environment,
                stdin=subprocess.PIPE,
                stdout=output,
                stderr=subprocess.STDOUT,
                start_new_session=True,
            )
        self._log = log.open(errors="replace")
        self._unfinished = self._last = ""
        self._errors: list[str] = []

    def check(self) -> None:
        """Raise GazeboError if the server has ended, or could not load a plugin or its renderer."""
        status = self._process.poll()
        *lines, self._unfinished = (self._unfinished + self._log.read()).split("\n")
        lines = [text for line in lines if (text := _COLOUR.sub("", line).strip())]
        self._last = lines[-1] if lines else self._last
        for number, line in enumerate(lines):
            if _FATAL.search(line):  # The library's name may be on the next line.
                raise self._failure("could not load all that it needs", lines[number : number + 3])
        errors = [line for line in lines if _ERROR.search(line) and _HARMLESS not in line]
        self._errors = [*self._errors, *errors][:2]
        if status is not None:
            how = f"status {status}" if status >= 0 else signal.Signals(-status).name
            if self._last and not self._errors:  # It may be a mere greeting.
                how += ", and named no error. Its last line was"
            raise self._failure(f"ended with {how}", [*dict.fromkeys([*self._errors, self._last])])

    def silent(self, what: str) -> GazeboError:
        """Return the error for a server that runs, but has not sent `what` in time."""
        return self._failure(f"has sent no {what} for {SILENCE:.0f} s", self._errors)

    @staticmethod
    def _failure(event: str, lines: Sequence[str]) -> GazeboError:
        said = " ".join(lines)
        hint = f" {_RENDERER_HINT}" if _RENDERER.search(said) else ""
        return GazeboError(f"Gazebo {event}{': ' if said else ''}{said}{hint}")

    def close(self) -> None:
        """End the server and all that it has started."""
        with suppress(ProcessLookupError, subprocess.TimeoutExpired):
            os.killpg(self._process.pid, signal.SIGINT)
            self._process.wait(_GRACE)
        with suppress(ProcessLookupError):
            os.killpg(self._process.pid, signal.SIGKILL)
        self._process.communicate()
        self._log.close()
