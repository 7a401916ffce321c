"""A base's battery reading as a share, whatever its unit."""

SURELY_PERCENT = 1.1
"""A gauge of fractions may read a little above 1."""


class BatteryGauge:
    """Turns a base's battery readings into a share from 0 to 1, whatever their unit."""

    def __init__(self, unit: str) -> None:
        """`unit` is `base.battery_unit`."""
        self._guessing, self._full = unit == "auto", 100.0 if unit == "percent" else 1.0
        self.level = -1.0
        """From 0 to 1; negative if the base reports none."""

    def on_reading(self, percentage: float) -> None:
        if self._guessing and percentage > SURELY_PERCENT:
            self._full = 100.0
        self.level = min(percentage / self._full, 1.0) if percentage >= 0 else -1.0
