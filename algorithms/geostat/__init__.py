"""Grids, variograms, kriging and simulation."""
