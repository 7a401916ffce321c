import pytest

from tests.buildings import fleet_in
from warehouse.simulation.fleet import SCHEDULER


@pytest.fixture
def start(tmp_path):
    fleets = []

    def make(*arguments, **options):
        fleets.append(fleet_in(tmp_path, *arguments, **options))
        return fleets[-1]

    yield make
    for fleet in fleets:
        if fleet.scheduler:
            fleet.kill(SCHEDULER)
