import numpy as np

from tests.fleets import grid, site_run


def test_picks_along_a_wall_take_at_most_a_quarter_more_than_their_limit(tmp_path):
    places = [(0.9 + 2.7 * n, 0.33, 0.0) for n in range(4)]
    run = site_run(tmp_path, grid(["." * 13] * 3), [(0, 1)], [places])
    run.run(60)
    seconds = np.diff(run.tally.times("t0")) - 1.0
    base = run.settings.base
    assert len(seconds) == 3
    assert seconds.max() <= 1.25 * (2.7 / base.max_speed + base.max_speed / base.max_acceleration)
