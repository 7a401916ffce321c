from warehouse.simulation.watchdog import Watchdog


def test_a_base_that_drives_on_an_old_command_is_found_once():
    watchdog = Watchdog(0.5)
    watchdog.on_command("driving", 1.0, 0.0, now=0)
    watchdog.on_command("turning", 0.0, 1.0, now=0.3)
    watchdog.on_command("stopped", 1.0, 0.0, now=0)
    watchdog.on_command("stopped", 0.0, 0.0, now=0.1)
    assert [watchdog.expired(now) for now in (0.5, 0.6, 0.7, 9)] == [
        [],
        ["driving"],
        [],
        ["turning"],
    ]


def test_with_no_timeout_a_base_keeps_its_command():
    watchdog = Watchdog(0)
    watchdog.on_command("driving", 1.0, 0.0, now=0)
    assert not watchdog.expired(999)
