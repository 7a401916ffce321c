"""Where the shipped worlds and configuration are, installed or in a checkout."""

from pathlib import Path

_PACKAGE = Path(__file__).resolve().parent
_ROOT = _PACKAGE / "data" if (_PACKAGE / "data").is_dir() else _PACKAGE.parents[1]

WORLDS = _ROOT / "worlds"
CONFIG = _ROOT / "config"
MESSAGES = _ROOT / "msg"
STATIC = _PACKAGE / "web" / "static"
