import pytest

from tests.serving import OPERATE, TOKENS, VIEW
from warehouse.errors import InputError
from warehouse.web.tokens import load_tokens


def read(tmp_path, text):
    (tmp_path / "erp.csv").write_text(text)
    return [(t.name, t.role, t.secret) for t in load_tokens(file=str(tmp_path / "erp.csv"))]


def test_a_file_has_one_token_or_a_table_of_them(tmp_path):
    assert read(tmp_path, f"{OPERATE}\r\n") == [("erp", "operate", OPERATE)]
    assert read(tmp_path, TOKENS) == [("anna", "operate", OPERATE), ("wall", "view", VIEW)]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("short", "8 characters"),
        ("", "needs one token"),
        (f"{OPERATE} {VIEW}", "needs one token"),
        (f"anna,operate,{OPERATE}\nwall,view,{VIEW}", "needs one token"),
        (f"name,role,token\nanna,{OPERATE},operate", "view or operate"),
        (f"{TOKENS}bert,view,{OPERATE}", "anna and bert are the same"),
    ],
)
def test_a_refusal_names_the_cause_and_no_secret(tmp_path, text, cause):
    with pytest.raises(InputError, match=cause) as refusal:
        read(tmp_path, text)
    assert OPERATE not in str(refusal.value)
