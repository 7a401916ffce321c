"""A replay or a report as one HTML file that needs no server and no network."""

import json
import re
from collections.abc import Mapping, Sequence
from pathlib import Path

from warehouse.resources import STATIC
from warehouse.site.outline import outline
from warehouse.site.site import Site

_INCLUDE = re.compile(r'<link rel="stylesheet" href="(.+?)">|<script src="(.+?)"></script>')
_TRACE = '<script id="trace" type="application/json">'


def _inline(include: re.Match[str]) -> str:
    tag = "style" if include[1] else "script"
    return f"<{tag}>\n{(STATIC / (include[1] or include[2])).read_text('utf-8')}</{tag}>"


def _write(template: str, content: Mapping[str, object], path: Path | str) -> None:
    page = _INCLUDE.sub(_inline, (STATIC / template).read_text("utf-8"))
    data = json.dumps(content, separators=(",", ":")).replace("<", "\\u003c")  # No id ends the tag.
    Path(path).write_text(page.replace(_TRACE, _TRACE + data), "utf-8")


def write_replay(trace: Mapping[str, object], path: Path | str) -> None:
    """Of a lock-step run."""
    _write("replay.html", trace, path)


def write_report(site: Site, runs: Sequence[Mapping[str, object]], path: Path | str) -> None:
    """Of rehearsals: each one's figures, with its `film`."""
    _write("report.html", {"site": outline(site), "runs": runs}, path)
