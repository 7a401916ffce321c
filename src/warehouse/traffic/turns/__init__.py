"""Robots take turns at any place that several want.

Turns only say where a robot should go. Cells are granted as ever, so nothing here is stored, and
a turn that is lost or given twice costs only time.
"""

from warehouse.traffic.turns.lines import Lines
from warehouse.traffic.turns.visitor import Visitor

__all__ = ["Lines", "Visitor"]
