import pytest

from warehouse.adapters.vda5050.options import AdapterOptions
from warehouse.errors import InputError


def test_a_vehicle_is_named_by_its_serial_number_unless_another_has_the_same():
    options = AdapterOptions(broker="[::1]", vehicles="Acme Inc/AGV-1, acme/007,b/007", tls=True)
    assert options.endpoint() == ("::1", 8883)
    assert list(options.named_vehicles()) == ["AGV_1", "acme_007", "b_007"]


@pytest.mark.parametrize(
    ("given", "cause"),
    [
        ({"broker": "mqtt://broker.test"}, "HOST:PORT"),
        ({"broker": "broker.test:70000"}, "HOST:PORT"),
        ({"vehicles": "acme"}, "MANUFACTURER/SERIAL"),
        ({"vehicles": "acme/#"}, "MANUFACTURER/SERIAL"),
        ({"vehicles": "acme/1,acme/1"}, "would both be"),
        ({"password_file": "secret"}, "needs --user"),
        ({"ca": "nowhere.pem"}, "not usable for TLS"),
    ],
)
def test_bad_options_are_refused(given, cause):
    with pytest.raises(InputError, match=cause):
        AdapterOptions(**{"broker": "broker.test:1883", "vehicles": "acme/1", **given}).check()
