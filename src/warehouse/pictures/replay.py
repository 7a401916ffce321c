"""A replay or a report as one HTML file that needs no server and no network."""

import json
import re
from collections.abc import Mapping, Sequence
from pathlib import Path

from warehouse.resources import STATIC
from warehouse.site.outline import outline
from warehouse.site.site import Site

_INCLUDE = re.compile(r'<link rel="stylesheet" href="(.+?)">|<script [^>]*src="(.+?)"></script>')
_IMPORT = re.compile(r'^import \{[^}]*\} from "(.+?)";\n', re.MULTILINE)
_EXPORT = re.compile(r"^export ", re.MULTILINE)
_TRACE = '<script id="trace" type="application/json">'


def _bundle(module: Path, included: set[Path]) -> str:
    """Return a module and all that it imports as one script, in which their names share a scope."""
    if module in included:
        return ""
    included.add(module)
    text = _EXPORT.sub("", module.read_text("utf-8"))
    return _IMPORT.sub(lambda line: _bundle((module.parent / line[1]).resolve(), included), text)


def _inline(include: re.Match[str]) -> str:
    if include[1]:
        return f"<style>\n{(STATIC / include[1]).read_text('utf-8')}</style>"
    return f'<script>\n"use strict";\n{_bundle(STATIC / include[2], set())}</script>'


def _write(template: str, content: Mapping[str, object], path: Path | str) -> None:
    page = _INCLUDE.sub(_inline, (STATIC / template).read_text("utf-8"))
    data = json.dumps(content, separators=(",", ":")).replace("<", "\\u003c")  # No id ends the tag.
    Path(path).write_text(page.replace(_TRACE, _TRACE + data), "utf-8")


def write_replay(trace: Mapping[str, object], path: Path | str) -> None:
    """Of a lock-step run."""
    _write("replay.html", trace, path)


def write_past(past: Mapping[str, object], path: Path | str) -> None:
    """Of a period in a fleet's logbook."""
    _write("past.html", past, path)


def write_report(site: Site, runs: Sequence[Mapping[str, object]], path: Path | str) -> None:
    """Of rehearsals: each one's figures, with its `film`."""
    _write("report.html", {"site": outline(site), "runs": runs}, path)
