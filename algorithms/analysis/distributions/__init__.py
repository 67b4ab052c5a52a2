"""Candidate distributions: their fits, their tests and their ranking."""
