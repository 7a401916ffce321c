"""The one place where a user's file becomes text."""

import codecs
import re
import unicodedata
from pathlib import Path

from warehouse import limits
from warehouse.errors import InputError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_WORKBOOKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_STRAY_BYTE = re.compile("[\udc80-\udcff]")
_CP1252 = {0xDC00 + byte: bytes([byte]).decode("cp1252", "replace") for byte in range(128, 256)}
_OTHER_CODE_PAGE = re.compile("^[^#\n]*?[^\x00-\x7f]{4}", re.MULTILINE)
"""Cyrillic or Chinese has such runs, and western text does not. In a comment they do no harm."""
_FENCED = re.compile(r"\s*```\w*(\n.*\n)```\s*", re.DOTALL)
_LOOKALIKES = {"\r": "\n", "\xa0": " ", "\u202f": " ", "\ufeff": "", "\u200b": "", "\x1a": ""}


def read_text(path: Path) -> str:
    """Decode UTF-8, UTF-16, UTF-32 or cp1252, with plain line ends and spaces."""
    try:
        with path.open("rb") as file:
            data = file.read(limits.FILE_BYTES + 1)
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from None
    limits.check_limit(len(data), limits.FILE_BYTES, "bytes", path)
    if data.startswith(_WORKBOOKS):
        raise InputError(f"{path}: this is an old workbook or an archive; save it as .xlsx or CSV")
    text = _decode(data)
    if text is None or "\0" in text:
        raise InputError(f"{path}: not text in UTF-8, UTF-16 or cp1252; save it as UTF-8")
    text = text.replace("\r\r\n", "\n").replace("\r\n", "\n")
    for odd, plain in _LOOKALIKES.items():
        text = text.replace(odd, plain)
    fenced = _FENCED.fullmatch(text)
    return unicodedata.normalize("NFC", fenced[1] if fenced else text)


def _decode(data: bytes) -> str | None:
    encodings = [name for mark, name in _MARKS if data.startswith(mark)][:1]
    if not encodings and 0 in data[:2]:
        encodings = ["utf-16-be" if data[0] == 0 else "utf-16-le"]
    try:
        if encodings and encodings != ["utf-8"]:
            return data.decode(encodings[0])
        # Byte by byte, since a file that was edited with two programs can hold both encodings.
        text = data.decode("utf-8", "surrogateescape")
        if not _STRAY_BYTE.search(text):
            return text
        if _OTHER_CODE_PAGE.search(text):
            return None
        return text.translate(_CP1252)
    except UnicodeDecodeError:
        return None
