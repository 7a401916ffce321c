"""Forecasts when busy stations are free, so that robots are sent to them just in time."""
