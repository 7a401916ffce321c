"""Stands in for vehicles that take orders by VDA 5050, versions 2.0 and 2.1."""
