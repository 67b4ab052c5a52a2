"""Distributions, their fits, and depths ranked by frequency."""
