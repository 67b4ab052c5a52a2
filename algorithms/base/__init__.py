"""Errors, messages, units, progress, staged outputs and checkpoints: what every stage needs."""
