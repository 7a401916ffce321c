import pytest

from benchmarks.fleet import awkward


@pytest.mark.parametrize(
    "seed", [15, 21, *(pytest.param(seed, marks=pytest.mark.slow) for seed in (31, 35, 1234, 2133))]
)
def test_the_fleet_finishes_on_an_awkward_site(seed):
    result = awkward.rehearse(seed)
    assert result.fault == "" and result.lowest_battery > 0.2
    assert result.seconds < 200 * awkward.PROFILES[awkward.profile_of(seed)]
