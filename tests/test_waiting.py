import time

from warehouse.waiting import explained


def test_only_a_long_wait_is_explained(capsys):
    with explained("short", after=600):
        pass
    with explained("long", after=0):
        while not (said := capsys.readouterr().err):
            time.sleep(0.01)
    assert said == "warehouse: long\n"
