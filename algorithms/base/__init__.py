"""Errors, messages, progress, units and plain files: what every stage needs."""
