import json
from dataclasses import asdict

import pytest
from hypothesis import given
from hypothesis import strategies as st

from warehouse.durable import read_durable, restore
from warehouse.errors import InputError
from warehouse.protocol import Controls, Removal, Task


@given(st.builds(Controls, removed=st.lists(st.builds(Removal)).map(tuple)))
def test_a_record_comes_back_from_its_json(controls):
    assert restore(Controls, json.loads(json.dumps(asdict(controls)))) == controls


@pytest.mark.parametrize(
    "text",
    [
        "",
        "[]",
        '{"format": 2, "id": "a", "stops": []}',
        '{"format": 1, "id": "a"}',
        '{"format": 1, "id": 7, "stops": []}',
        '{"format": 1, "id": "a", "stops": [[1, 2]]}',
        '{"format": 1, "id": "a", "stops": [], "colour": 1}',
    ],
)
def test_a_damaged_or_newer_file_is_refused_by_name(tmp_path, text):
    (tmp_path / "task.json").write_text(text)
    with pytest.raises(InputError, match="task.json"):
        read_durable(tmp_path / "task.json", 1, Task)
