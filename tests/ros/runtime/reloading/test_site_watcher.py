import time

import pytest

from warehouse.inputs.sites.loader import load_site
from warehouse.ros.runtime.reloading import site_watcher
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
    watcher, site = site_watcher.SiteWatcher(file, load, time.time(), tmp_path), load(file)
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
    for launched, is_taken in (time.time() - 60, True), (time.time() + 1, False):
        watcher = site_watcher.SiteWatcher(bare, load, launched, tmp_path)
        site = watcher.first(lambda: load(bare))
        if is_taken:
            assert list(outcome(watcher, site).stations) == ["dock"]
            (tmp_path / "hall-site.yaml").rename(tmp_path / "away")
            assert "hall-site.yaml" in outcome(watcher, site)
            (tmp_path / "away").rename(tmp_path / "hall-site.yaml")
        else:
            assert not site.stations
            assert not any(time.sleep(0.01) or watcher.poll(site) for _ in range(10))


@pytest.mark.parametrize(
    "wrong", [None, "stations: [", "grid: |\n" + "  .@.@.@.@\n  ........\n" * 6]
)
def test_a_restarted_node_has_the_site_in_force_and_refuses_what_the_others_did(tmp_path, wrong):
    (file := tmp_path / "site.yaml").write_text(HALL)

    def start(launched=1e9):
        watcher = site_watcher.SiteWatcher(file, load, launched, tmp_path)
        return watcher, watcher.first(lambda: load(file))

    node = start()
    file.write_text(f"{HALL}stations: {{dock: {{col: 1, row: 1}}}}\n")
    assert list(outcome(*node).stations) == ["dock"]
    file.unlink()
    if wrong:
        file.write_text(wrong)
    watcher, site = start()
    assert list(site.stations) == ["dock"] and "has not taken" in outcome(watcher, site)
    assert watcher.target == file
    file.write_text(HALL)
    assert not start(launched=2e9)[1].stations


def test_a_damaged_copy_of_the_site_in_force_is_passed_over(tmp_path):
    (file := tmp_path / "site.yaml").write_text(HALL)
    for _ in range(2):
        site = site_watcher.SiteWatcher(file, load, 1e9, tmp_path).first(lambda: load(file))
        assert site.floor.free.shape == (3, 6)
        (copy := tmp_path / "site.running").write_bytes(copy.read_bytes()[:-20])
