"""Checks of series and maxima: faults, neighbours, independent measurements, and a forecaster's review."""
