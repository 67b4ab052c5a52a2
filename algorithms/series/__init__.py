"""Gauge and radar records of rain depth in time."""
