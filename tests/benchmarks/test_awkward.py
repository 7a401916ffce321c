import pytest

from benchmarks import awkward
from tests.conftest import SHARED


@pytest.mark.parametrize("seed", [15, 21, 31, 35, 1234])
def test_the_fleet_finishes_on_an_awkward_site(seed):
    result = awkward.rehearse(seed, SHARED / "data" if (SHARED / "tools").is_dir() else None)
    assert result.fault == "" and result.lowest_battery > 0.2
    assert result.seconds < 170 * awkward.PROFILES[awkward.profile_of(seed)]
