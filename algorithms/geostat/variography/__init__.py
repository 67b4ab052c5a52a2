"""Fitting variograms and masking outlying stations."""
