"""A station's rows as a file gave them, thinned so that dry time costs almost nothing."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

# `reach` is how many minutes before its stamp a row also speaks for: it stands in for the rows thinned away.
ROW = np.dtype([("stamp", np.int64), ("depth", np.float64), ("reach", np.int32)])

_KEPT_AT_EACH_END = 4  # of a thinned run: enough for its step to be told


@dataclass(frozen=True)
class Batch:
    """Some of a station's rows, from one chunk of one file. A NaN depth is a gap."""

    station: str
    rows: np.ndarray
    dates_only: bool = False  # stamps name whole days
    out_of_order: bool = False
    synthetic: bool = False


def make_batch(
    station: str, stamp_min: np.ndarray, depth_mm: np.ndarray, *, dates_only: bool, synthetic: bool
) -> Batch:
    """Sort the rows, and drop the middle of every evenly spaced run of dry or empty ones."""
    spacing = np.diff(stamp_min)
    out_of_order = bool((spacing < 0).any())
    if out_of_order:
        order = np.argsort(stamp_min, kind="stable")
        stamp_min, depth_mm = stamp_min[order], depth_mm[order]
        spacing = np.diff(stamp_min)
    dry, empty = depth_mm == 0, np.isnan(depth_mm)
    alike = ((dry[1:] & dry[:-1]) | (empty[1:] & empty[:-1])) & (spacing > 0)
    inner = np.zeros(len(stamp_min), dtype=bool)
    inner[1:-1] = alike[1:] & alike[:-1] & (spacing[1:] == spacing[:-1])
    for _ in range(_KEPT_AT_EACH_END - 1):
        inner[1:-1] &= inner[:-2] & inner[2:]
    kept = np.flatnonzero(~inner)
    rows = np.zeros(len(kept), dtype=ROW)
    rows["stamp"], rows["depth"] = stamp_min[kept], depth_mm[kept]
    rows["reach"][1:] = np.where(np.diff(kept) > 1, np.diff(rows["stamp"]), 0)
    return Batch(station, rows, dates_only, out_of_order, synthetic)
