"""The web server's tokens, from a file, the environment or an option."""

import os
from dataclasses import dataclass, field

from warehouse.errors import InputError
from warehouse.inputs.shipped import user_path
from warehouse.inputs.tables.headings import TableSchema
from warehouse.inputs.tables.table import Table
from warehouse.inputs.text import read_text
from warehouse.words import Word

_SHORTEST, _LONGEST_NAME = 8, 100
_SCHEMA = TableSchema(
    noun="tokens",
    limit=10_000,
    columns={"name": (), "role": (), "token": ("secret",)},
    example="name,role,token",
)


class Role(Word):
    """Names what the holder of a token may do."""

    VIEW = "view"
    OPERATE = "operate"


VARIABLES = {"WAREHOUSE_WEB_TOKEN": Role.OPERATE, "WAREHOUSE_WEB_VIEW_TOKEN": Role.VIEW}


@dataclass(frozen=True)
class Token:
    """Gives the secret by which one named user or program has a role."""

    name: str
    role: Role
    secret: str = field(default="", repr=False)


def load_tokens(given: str = "", file: str = "") -> list[Token]:
    """No message shows a secret."""
    tokens = [Token("token", Role.OPERATE, given)] * bool(given)
    for variable, role in VARIABLES.items():
        if secret := os.environ.get(variable, "").strip():
            tokens.append(Token(variable, role, secret))
    tokens += _read(file) if file else []
    seen: dict[str, Token] = {}
    for token in tokens:
        if len(token.secret) < _SHORTEST:
            raise InputError(f"the web page's token needs {_SHORTEST} characters or more")
        if len(token.name) > _LONGEST_NAME or not token.name.isprintable():
            raise InputError(f"a token's name is at most {_LONGEST_NAME} printable characters")
        if seen.setdefault(token.secret, token).role != token.role:
            raise InputError(f"{seen[token.secret].name} and {token.name} are the same token")
    return list(seen.values())


def _read(file: str) -> list[Token]:
    path = user_path(file)
    words = read_text(path).split()
    if len(words) == 1 and not set(words[0]) & set(",;{["):
        return [Token(path.stem, Role.OPERATE, words[0])]
    try:
        records = list(Table(path, _SCHEMA))
    except InputError:  # It may quote a line.
        records = []
    if not records:
        raise InputError(f"{path}: needs one token, or a table with the header {_SCHEMA.example}")
    tokens = []
    for record in records:
        if (role := record.text("role").lower()) not in tuple(Role):
            raise record.error("role must be view or operate")
        tokens.append(Token(record.text("name"), Role(role), record.text("token")))
    return tokens
