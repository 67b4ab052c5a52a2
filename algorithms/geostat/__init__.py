"""Variograms, kriging, simulation and the uncertainty of a map."""
