"""A large map is worked through in strips, and sampled sparsely, with the same result."""

import numpy as np

from benchmarks.fleet.floors import PIXEL, turned
from warehouse.site.fitting import coverage, grid_fit
from warehouse.site.grid.floor import Floor
from warehouse.site.site import Site


def test_rooms_in_strips_are_those_of_the_whole_map(monkeypatch):
    image = Floor(np.random.default_rng(0).random((150, 90)) > 0.002, PIXEL)
    whole = coverage.rooms(image, 0.5)
    monkeypatch.setattr(coverage, "_AT_ONCE", 2000)
    assert (coverage.rooms(image, 0.5).clip(max=0.5) == whole.clip(max=0.5)).all()


def test_a_sparsely_sampled_map_gets_a_line_in_every_aisle(monkeypatch):
    free = np.ones((200, 195), bool)
    for left, right in ((20, 38), (58, 83), (103, 118), (138, 175)):
        free[25:175, left:right] = False
    monkeypatch.setattr(grid_fit, "_MOST_SAMPLES", 10_000)
    walls = Floor(turned(free, 20), PIXEL)
    meter = coverage.CoverageMeter(Site(walls, walls), 0.35, 0.3)
    found = meter.coverage(grid_fit.fit_grid(meter, 0.8, 0.35))
    assert found.share(found.beside) > 0.99
