"""Reads and writes maps and site files."""
