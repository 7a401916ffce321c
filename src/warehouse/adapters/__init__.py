"""Robots that are not ours."""
