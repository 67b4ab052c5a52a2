"""Charts of several panels, and frames as tables of a report.

Users' names go into the report's headings, never into a chart, where matplotlib would read `$` as mathematics.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from .report import Report, new_figure
from .text import SYNTHETIC, marked, tr

# Paul Tol's muted colours, which stay apart for the colour-blind, and greys.
COLOURS = (
    "#332288", "#cc6677", "#117733", "#d9a400", "#4fa8d8", "#882255", "#44aa99", "#aa4499",
    "#999933", "#000000", "#777777", "#bbbbbb",
)  # fmt: skip
_ROUND_DURATIONS_MIN = (1, 2, 5, 15, 30, 60, 180, 360, 720, 1440, 4320, 10_080, 43_200)


def new_panels(title: str, synthetic: bool, count: int, height_in: float = 4.2) -> tuple[Any, list[Any]]:
    """A row of panels under a title, which carries the mark of synthetic data into any copy of the picture."""
    figure = new_figure(12 if count > 1 else 9, height_in)
    figure.subplots_adjust(
        left=0.85 / figure.get_figwidth(), right=0.98, bottom=0.6 / height_in, top=1 - 0.65 / height_in, wspace=0.24
    )
    figure.suptitle(marked(title, synthetic), y=1 - 0.08 / height_in, fontsize=11)
    panels = list(figure.subplots(1, count, squeeze=False)[0])
    for panel in panels:
        panel.grid(color="0.9")
        panel.set_axisbelow(True)
        panel.tick_params(labelsize=9)
    return figure, panels


def duration_axis(panel: Any, durations_min: Sequence[float]) -> None:
    least, most = min(durations_min), max(durations_min)
    panel.set_xscale("log")
    rounded = [each for each in _ROUND_DURATIONS_MIN if least <= each <= most]
    # A label takes about half an inch.
    apart = (1.44 * most / least) ** (0.45 / (panel.get_position().width * panel.figure.get_figwidth()))
    ticks: list[float] = []
    for tick in rounded if len(durations_min) > 6 and len(rounded) > 2 else sorted(durations_min):
        if not ticks or tick >= ticks[-1] * apart:
            ticks.append(tick)
    _plain_ticks(panel.xaxis, ticks)
    panel.set_xlim(least / 1.2, most * 1.2)
    panel.set_xlabel(tr("duration (min)"))


def log_axis(panel: Any, label: str) -> None:
    """Make the vertical axis logarithmic, once all is drawn."""
    panel.set_yscale("log")
    least, most = panel.get_ylim()
    steps = (1, 2, 5) if most > 8 * least else (1, 1.5, 2, 3, 4, 5, 6, 8)
    ticks = np.outer(10.0 ** np.arange(-3, 6), steps).ravel()
    _plain_ticks(panel.yaxis, ticks[(ticks >= least) & (ticks <= most)].tolist())
    panel.set_ylabel(label)


def _plain_ticks(axis: Any, ticks: Sequence[float]) -> None:
    """matplotlib's own labels for powers of ten need its mathematics parser, which threads cannot share."""
    axis.set_ticks(ticks)
    axis.set_ticklabels([f"{tick:g}" for tick in ticks])
    axis.set_ticks([], minor=True)


def frame_table(report: Report, frame: pd.DataFrame, columns: Mapping[str, tuple[str, str]]) -> None:
    """`columns` gives each shown column's header and format. A missing value is a dash."""
    cells = [
        ["–" if pd.isna(value) else format(value, form) for value in frame[name]] for name, (_, form) in columns.items()
    ]
    report.table([header for header, _ in columns.values()], zip(*cells))


def noted(frame: pd.DataFrame, synthetic: bool) -> pd.DataFrame:
    """An output table with its last column, `note`."""
    return frame.assign(note=SYNTHETIC if synthetic else None)
