"""Analyses of single gauges: their own models, candidate distributions and trends."""
