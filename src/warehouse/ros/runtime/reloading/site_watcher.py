"""Notices that a running server's site has been saved, and loads it."""

import time
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path

from warehouse.errors import InputError
from warehouse.inputs.sites.draft import usual_target
from warehouse.ros.runtime.reloading.running_site import RunningSite, SiteInForce, Stamp
from warehouse.site.site import Site
from warehouse.site.succession import is_same_site

_LOOK = 0.5
"""Seconds between two looks. A file is read once it has stayed the same for so long."""
_MISSING: Stamp = 0, 0


def _stamp(file: Path) -> Stamp:
    with suppress(OSError):
        status = file.stat()
        return status.st_mtime_ns, status.st_size
    return _MISSING


class SiteWatcher:
    """Follows the file of a site, and that in which the editor saves a bare map's site.

    Each of the server's nodes has one. They apply the same rules, so they take the same sites.
    """

    def __init__(
        self, source: Path, load: Callable[[Path], Site], launched: float, state: Path
    ) -> None:
        """A bare map's site counts only if it was saved after the server was `launched`."""
        self._running = RunningSite(state, launched)
        self._found = self._running.read()
        self.target = self._found.target if self._found else usual_target(source)
        """The file in which the editor saves the site."""
        self._files, self._load, self._launched = (source, self.target), load, launched
        self._read = self._seen = self._stamps()
        self._worker, self._due = ThreadPoolExecutor(1, "site"), 0.0
        self._loading: Future[Site] | None = None
        self.fault = ""
        """Why the last site that was saved has not been taken."""

    def _stamps(self) -> list[Stamp]:
        return list(map(_stamp, self._files))

    @property
    def file(self) -> Path:
        """The one that has the site now."""
        return self._files[self._read[1][0] > 1e9 * self._launched]

    def first(self, original: Callable[[], Site]) -> Site:
        """Return the site with which a node begins: that of the others, if it is restarted."""
        if found := self._found:
            self._found, self._read = None, found.stamps
            return found.site
        if self.file != self._files[0]:  # It is still to be read.
            self._read = [self._read[0], _MISSING]
        return self._keep(original())

    def _keep(self, site: Site) -> Site:
        self._running.write(SiteInForce(site, self.target, self._read))
        return site

    def poll(self, present: Site) -> Site | None:
        """Return a new site, once. It is loaded in a thread, as a large one takes seconds."""
        if (loading := self._loading) and loading.done():
            self._loading, self.fault = None, ""
            try:
                return loading.result()
            except InputError as error:
                self.fault = f"the fleet has not taken the site that was saved: {error}"
        elif not loading and time.monotonic() >= self._due:
            self._due = time.monotonic() + _LOOK
            before, self._seen = self._seen, self._stamps()
            if self._read != self._seen == before:
                in_force, self._read = self.file, self._seen
                # A bare map does not take the place of its site just because that is missing.
                file = in_force if self._seen[1] == _MISSING else self.file
                self._loading = self._worker.submit(self._successor, present, file)
        return None

    def _successor(self, present: Site, file: Path) -> Site:
        site = self._load(file)
        if not is_same_site(present, site):
            raise InputError(f"{file} shows another building, or has another frame")
        if lost := [each.name for each in present.types if not site.fitted(each.shape)]:
            raise InputError(f"{file} is not fitted for the type {lost[0]}; restart to drop that")
        return self._keep(site)
