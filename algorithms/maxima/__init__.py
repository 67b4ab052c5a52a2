"""The window search, and the maxima table."""
