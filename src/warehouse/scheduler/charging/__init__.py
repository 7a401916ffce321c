"""Batteries, and the sharing out of chargers and parking places."""
