"""The user's own data in a task file."""

from collections.abc import Collection, Iterable

from warehouse.errors import InputError
from warehouse.inputs.record import InputRecord, Value
from warehouse.inputs.tables.headings import DATA_FIELDS, squashed
from warehouse.protocol import user_data


def read_data(records: Iterable[InputRecord], headings: Collection[str]) -> str:
    """Return what the records have under these headings, as `user_data.normalise` gives it.

    A column that is called `data` may hold a whole mapping. Any other is one entry.
    """
    found: dict[str, object] = {}
    text = ""
    for record in records:
        for heading, value in record.others.items():
            entries = mapping_in(heading, value) or {heading: value}
            for key, entry in entries.items() if heading in headings else ():
                if found.setdefault(key, entry) != entry:
                    raise record.error(
                        f"the rows of one task differ in {key}; "
                        f"--column '{heading}=stop_data' keeps it with each stop"
                    )
        try:
            text = user_data.normalise(found) if found else ""
        except InputError as error:
            raise record.error(str(error)) from None
    return text


def mapping_in(heading: str, value: Value) -> dict[str, object]:
    """Return the whole mapping that a column called `data` holds, if it does."""
    if squashed(heading) in DATA_FIELDS:
        if isinstance(value, InputRecord):
            return dict(value)
        try:
            return user_data.parse(user_data.normalise(str(value)))
        except InputError:
            pass
    return {}
