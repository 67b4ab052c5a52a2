"""Maxima in time: trends, changes of instrument, seasons and records."""
