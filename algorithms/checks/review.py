"""The top maxima grouped into episodes, so that a forecaster rules on each rain once."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np
import pandas as pd

from ..base.feedback import SILENT, Feedback
from ..base.text import tr
from ..maxima.envelope import envelope_mm
from ..maxima.table import Maxima, usable_rows
from ..series import intervals
from ..tables.table import Table
from .findings import time_texts
from .verify import DOUBTS, require_starts


def doubts_in(table: Table) -> dict[str, np.ndarray]:
    """The classes that `verifymaxima` left in a maxima table, one for each of its maxima."""
    table = table.rows(usable_rows(table))
    return {name: table.texts(column) for name in ("daily", "radar") if (column := table.find(f"{name}_class"))}


def review_sheet(
    maxima: Maxima, count: int, classes: Mapping[str, np.ndarray] | None = None, feedback: Feedback = SILENT
) -> pd.DataFrame:
    """An episode is a station's windows that overlap, among its `count` largest of each duration."""
    dated = require_starts(maxima)
    frame = pd.DataFrame({"station": maxima.station, "duration": maxima.duration_min, "depth": maxima.depth_mm})
    rank = frame.groupby(["station", "duration"])["depth"].rank(method="first", ascending=False).to_numpy(dtype=int)
    if (~dated & (rank <= count)).any():
        feedback.warn(tr("Maxima left out for lack of a start: {count}.", count=int((~dated & (rank <= count)).sum())))
    top = np.flatnonzero(dated & (rank <= count))
    end_min = maxima.start_min + maxima.duration_min
    severity = maxima.depth_mm / envelope_mm(maxima.duration_min, 1)  # makes durations comparable
    episodes = []
    for station, positions in pd.Series(top).groupby(maxima.station[top], sort=False).indices.items():
        feedback.check()
        rows = top[positions]
        # Windows that only touch stay apart: two days in a row may deserve different verdicts.
        for start, last in intervals.union(maxima.start_min[rows], end_min[rows] - 1):
            members = rows[(maxima.start_min[rows] >= start) & (maxima.start_min[rows] <= last)]
            members = members[np.lexsort((rank[members], maxima.duration_min[members]))]
            peak = members[severity[members].argmax()]
            doubts = [
                f"{name}: {each}"
                for name, found in (classes or {}).items()
                for each in DOUBTS
                if each in found[members]
            ]
            listed = "; ".join(
                f"{maxima.duration_min[row]} min: {maxima.depth_mm[row]:.1f} mm (#{rank[row]})" for row in members
            )
            episodes.append(
                (station, start, last + 1, rank[members].min(), maxima.start_min[peak], maxima.duration_min[peak],
                 maxima.depth_mm[peak], listed, "; ".join(doubts) or None)
            )  # fmt: skip
    columns = [
        "station",
        "start",
        "end",
        "best_rank",
        "peak_start",
        "peak_duration_min",
        "peak_depth_mm",
        "maxima",
        "doubts",
    ]
    sheet = pd.DataFrame(episodes, columns=columns).sort_values(["start", "station"], ignore_index=True)
    sheet.insert(8, "other_stations", _other_stations(sheet))
    sheet.insert(0, "episode", sheet.index + 1)
    sheet = sheet.assign(**{name: time_texts(sheet[name]) for name in ("start", "end", "peak_start")})
    return maxima.origin.mark_table(sheet.assign(verdict=None, comment=None), with_credit=True)


def _other_stations(sheet: pd.DataFrame) -> np.ndarray:
    """How many have an episode at the same time. A rain that many stations saw needs little proof."""
    start, end, count = sheet["start"].to_numpy(), sheet["end"].to_numpy(), np.full(len(sheet), -1)
    for rows in sheet.groupby("station").indices.values():
        count += np.searchsorted(start[rows], end) > np.searchsorted(end[rows], start, side="right")
    return count
