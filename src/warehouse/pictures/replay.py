"""A lock-step run as one HTML file that needs no server and no network."""

import json
import re
from pathlib import Path

from warehouse.resources import STATIC

_INCLUDE = re.compile(r'<link rel="stylesheet" href="(.+?)">|<script src="(.+?)"></script>')
_TRACE = '<script id="trace" type="application/json">'


def _inline(include: re.Match[str]) -> str:
    tag = "style" if include[1] else "script"
    return f"<{tag}>\n{(STATIC / (include[1] or include[2])).read_text('utf-8')}</{tag}>"


def write_replay(trace: dict[str, object], path: Path | str) -> None:
    page = _INCLUDE.sub(_inline, (STATIC / "replay.html").read_text("utf-8"))
    data = json.dumps(trace, separators=(",", ":")).replace("<", "\\u003c")  # No id ends the tag.
    Path(path).write_text(page.replace(_TRACE, _TRACE + data), "utf-8")
