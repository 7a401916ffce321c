import time

import pytest

from warehouse.inputs.sites.loader import load_site
from warehouse.ros.runtime import site_watcher
from warehouse.settings.hardware import BaseSettings

HALL = "grid: |\n  ......\n  ......\n  ......\n"


def load(file):
    return load_site(str(file), BaseSettings())


def outcome(watcher, site):
    """The next site, or the reason for none."""
    watcher.fault = ""
    while not ((saved := watcher.poll(site)) or watcher.fault):
        time.sleep(0.005)
    return saved or watcher.fault


@pytest.fixture(autouse=True)
def quick(monkeypatch):
    monkeypatch.setattr(site_watcher, "_LOOK", 0.01)


def test_a_saved_site_is_taken_once_and_a_wrong_one_is_explained(tmp_path):
    (file := tmp_path / "site.yaml").write_text(HALL)
    watcher, site = site_watcher.SiteWatcher(file, load, time.time()), load(file)
    file.write_text(f"{HALL}stations: {{dock: {{x: 99, y: 0}}}}\n")
    assert "has not taken the site" in outcome(watcher, site) and "dock" in watcher.fault
    file.write_text("grid: |\n" + "  .@.@.@.@.@.@\n  ............\n" * 6)
    assert "another building" in outcome(watcher, site)
    file.write_text(f"{HALL}stations: {{dock: {{col: 1, row: 1}}}}\n")
    assert list(outcome(watcher, site).stations) == ["dock"]
    assert not any(time.sleep(0.01) or watcher.poll(site) for _ in range(10))


def test_a_bare_maps_site_counts_only_if_it_was_saved_since_the_launch(tmp_path):
    (bare := tmp_path / "hall.map").write_text("type octile\nheight 1\nwidth 3\nmap\n...\n")
    (tmp_path / "hall-site.yaml").write_text("map: hall.map\nstations: {dock: {col: 1, row: 0}}\n")
    for launched, stations in (time.time() - 60, ["dock"]), (time.time() + 1, []):
        watcher = site_watcher.SiteWatcher(bare, load, launched)
        assert list(watcher.first(lambda: load(bare)).stations) == stations
