"""Notices a base that swings to and fro on the spot, and widens the tolerance until it settles.

A base with a dead band cannot turn slowly, so it may overshoot a narrow tolerance every time.
"""

from warehouse.robot.control.tracking import Command

_FREE = 2
"""Reversals that a base may need to settle within the usual tolerance."""
_WIDENING = 0.015
"""Radians for each reversal beyond those."""


class OscillationDetector:
    """Notices a base that swings to and fro on the spot, and widens its tolerance.

    It counts how often the rotation has changed direction since the robot last drove.
    """

    def __init__(self) -> None:
        self._reversals, self._rate = 0, 0.0

    @property
    def slack(self) -> float:
        """Radians to add to the tolerance of a heading."""
        return _WIDENING * max(self._reversals - _FREE, 0)

    def note(self, command: Command) -> None:
        speed, rate = command
        if speed:
            self._reversals, self._rate = 0, 0.0
        elif rate:
            self._reversals, self._rate = self._reversals + bool(rate * self._rate < 0), rate
