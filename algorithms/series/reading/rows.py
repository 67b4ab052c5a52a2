"""A station's rows as a file gave them, thinned so that dry time costs almost nothing."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
import pandas as pd

from ...base.errors import InputError
from ...base.origin import Origin
from ...base.text import tr
from ...tables.values import to_text
from ..layout import Absent
from ..settings import Kind

# `reach` is how many minutes before its stamp a row also speaks for: it stands in for the rows thinned away.
# `blank` marks a NaN depth whose cell was merely left blank, which may turn out to mean dry.
ROW = np.dtype([("stamp", np.int64), ("depth", np.float64), ("reach", np.int32), ("blank", np.bool_)])

_KEPT_AT_EACH_END = 4  # of a thinned run: enough for its step to be told


@dataclass(frozen=True)
class Reading:
    """How a file's rows are to be understood. Rows of one station with equal readings make one record."""

    kind: Kind = Kind.STEPS  # for the other kinds, stamps are in seconds and no row is thinned away
    at_start: bool = False  # stamps mark the start of the step
    dates_only: bool = False
    step_min: int = 0  # 0: to be found from the stamps
    is_intensity: bool = False  # depths are millimetres a minute
    absent: Absent = Absent.AUTOMATIC  # what the time without a row is
    series: str = ""  # tells apart several records of one station in one file
    # The rest does not keep records apart.
    unit: str = field(default="mm", compare=False)
    kind_assumed: bool = field(default=False, compare=False)  # so the values must bear it out
    column_assumed: bool = field(default=False, compare=False)  # likewise
    gaps_assumed: bool = field(default=False, compare=False)  # no layout said which marks mean a gap
    needed_date_order: bool = field(default=False, compare=False)  # the year did not come first
    may_be_inches: bool = field(default=False, compare=False)  # the format is used with either, and said neither
    zone: str = field(default="", compare=False)  # that the stamps were in; empty if unknown
    origin: Origin = field(default=Origin(), compare=False)


class Batch(NamedTuple):
    """Some of a station's rows, from one chunk of one file. A NaN depth is a gap."""

    station: str
    rows: np.ndarray
    reading: Reading
    out_of_order: bool = False
    source: int = 0  # tells one file from another
    unread: tuple[tuple[int, int], ...] = ()  # periods, in minutes, in which the lack of a row does not mean dry


def as_rows(stamp: np.ndarray, depth_mm: np.ndarray) -> np.ndarray:
    rows = np.zeros(np.shape(depth_mm), dtype=ROW)
    rows["stamp"] = stamp
    rows["depth"] = depth_mm
    return rows


def make_batch(
    station: str, stamp_min: np.ndarray, depth_mm: np.ndarray, reading: Reading, blank: np.ndarray | None = None
) -> Batch:
    """Sort the rows, and drop the middle of every evenly spaced run of dry or empty ones."""
    spacing = np.diff(stamp_min)
    out_of_order = bool((spacing < 0).any())
    if out_of_order:
        order = np.argsort(stamp_min, kind="stable")
        stamp_min, depth_mm = stamp_min[order], depth_mm[order]
        blank = None if blank is None else blank[order]
        spacing = np.diff(stamp_min)
    dry = depth_mm == 0
    empty = np.isnan(depth_mm)
    alike = ((dry[1:] & dry[:-1]) | (empty[1:] & empty[:-1])) & (spacing > 0)
    if blank is not None:
        alike &= blank[1:] == blank[:-1]
    inner = np.zeros(len(stamp_min), dtype=bool)
    inner[1:-1] = alike[1:] & alike[:-1] & (spacing[1:] == spacing[:-1])
    for _ in range(_KEPT_AT_EACH_END - 1):
        inner[1:-1] &= inner[:-2] & inner[2:]
    kept = np.flatnonzero(~inner)
    rows = as_rows(stamp_min[kept], depth_mm[kept])
    rows["reach"][1:] = np.where(np.diff(kept) > 1, np.diff(rows["stamp"]), 0)
    if blank is not None:
        rows["blank"] = blank[kept]
    return Batch(station, rows, reading, out_of_order)


def station_rows(chunk: pd.DataFrame, column: int | str | None, name: str) -> Iterator[tuple[str, np.ndarray | slice]]:
    """Yield each station of the chunk with the positions of its rows; one without a name if there is no such column."""
    if column is None:
        yield "", slice(None)
        return
    cells = chunk[column].fillna("")
    for cell, rows in cells.groupby(cells, sort=False).indices.items():
        if not to_text(cell):
            raise InputError(tr("{name}, row {row}: the station is empty.", name=name, row=chunk.index[rows[0]]))
        yield to_text(cell), rows
