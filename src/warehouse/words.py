"""The base of the types that leave the program as fixed words."""

import unicodedata
from enum import Enum


class Word(str, Enum):
    """Lets an enum's member equal its word and print as it. Python 3.11 calls this StrEnum."""

    def __str__(self) -> str:
        return str(self.value)

    def __format__(self, specification: str) -> str:
        return format(str(self), specification)


def keyword(text: str) -> str:
    """A word as it is compared: in lower case and ordinary width."""
    return unicodedata.normalize("NFKC", text).strip().casefold()
