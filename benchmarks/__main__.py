"""Runs the benchmark that is named, with its arguments, or else all those of speed."""

from __future__ import annotations

import importlib
import sys

SPEED = ("builds", "progress", "stages", "growth", "desktop", "analyst")

if __name__ == "__main__":
    name, *arguments = sys.argv[1:] or [""]
    for each in [name] if name else SPEED:
        print(f"== {each}", flush=True)
        sys.argv[1:] = arguments
        importlib.import_module(f"{__package__}.{each}").main()
