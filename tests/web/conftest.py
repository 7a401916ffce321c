import pytest

from tests.serving import TOKENS, serving, until

ROBOTS = "col,row\n2,10\n17,10\n"


@pytest.fixture
def fleet(ros_domain, tmp_path):
    """Two idle robots on the demo world, behind a token of each role."""
    pytest.importorskip("warehouse.web.server", reason="needs the web extra")
    (tmp_path / "robots.csv").write_text(ROBOTS)
    (tmp_path / "tokens.csv").write_text(TOKENS)
    options = "--robots robots.csv --tasks 0 --rate 4 --web-token-file tokens.csv"
    with serving(tmp_path, f"up {options}") as fleet:

        def ready():
            robots = fleet.api("robots").json.get("robots", [])
            return len([robot for robot in robots if robot["battery"]]) == 2

        until(ready)
        until(lambda: fleet.api("tasks").status == 200)
        yield fleet


@pytest.fixture
def desk():
    pytest.importorskip("warehouse.web.server", reason="needs the web extra")
    from tests.web.desk import Desk

    return Desk()
