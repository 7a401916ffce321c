"""Queues at stations, chargers and any other place that several robots want.

A queue only says where a robot should go. Cells are reserved as ever, so nothing here is stored,
and an instruction that is lost or given twice costs only time.
"""

from warehouse.traffic.queues.station_queues import StationQueues
from warehouse.traffic.queues.visitor import Visitor

__all__ = ["StationQueues", "Visitor"]
