import pytest

from tests.adapters.vda5050.bench import Bench


@pytest.fixture
def bench(tmp_path):
    return Bench(tmp_path)
