"""Charts of several panels, and frames as tables of a report.

Users' names go into the report's headings, never into a chart, where matplotlib would read `$` as mathematics.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from ..base.origin import Origin
from ..base.text import tr
from .page import Report, new_figure

BLUE, ORANGE, GREY = "#1f5fa8", "#d9700a", "0.45"
# Paul Tol's muted colours, which stay apart for the colour-blind, and greys.
COLOURS = (
    "#332288", "#cc6677", "#117733", "#d9a400", "#4fa8d8", "#882255", "#44aa99", "#aa4499",
    "#999933", "#000000", "#777777", "#bbbbbb",
)  # fmt: skip
_ROUND_DURATIONS_MIN = (1, 2, 5, 15, 30, 60, 180, 360, 720, 1440, 4320, 10_080, 43_200)


def new_panels(title: str, origin: Origin, count: int, height_in: float = 4.2) -> tuple[Any, list[Any]]:
    """A row of panels under a title, which carries the mark of synthetic data into any copy of the picture."""
    figure = new_figure(12 if count > 1 else 9, height_in)
    figure.subplots_adjust(
        left=0.85 / figure.get_figwidth(), right=0.98, bottom=0.6 / height_in, top=1 - 0.65 / height_in, wspace=0.24
    )
    figure.suptitle(origin.mark(title), y=1 - 0.08 / height_in, fontsize=11)
    return figure, _gridded(figure, 1, count)


def panels(origin: Origin, columns: int, rows: int = 1, height_in: float = 3.6) -> tuple[Any, list[Any]]:
    """A grid of panels with titles of their own. The mark of synthetic data goes into its corner."""
    figure = new_figure(12, height_in)
    figure.subplots_adjust(
        left=0.07, right=0.985, bottom=0.55 / height_in, top=1 - 0.35 / height_in, wspace=0.27, hspace=0.5
    )
    if origin.synthetic:
        figure.text(0.998, 0.005, tr("synthetic, not for design"), ha="right", va="bottom", fontsize=8, color=GREY)
    return figure, _gridded(figure, rows, columns)


def _gridded(figure: Any, rows: int, columns: int) -> list[Any]:
    axes = list(figure.subplots(rows, columns, squeeze=False).ravel())
    for each in axes:
        each.grid(color="0.9")
        each.set_axisbelow(True)
        each.tick_params(labelsize=8)
    return axes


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


def label(panel: Any, title: str, x: str, y: str) -> None:
    """Never give it a user's text, in which matplotlib would read `$` as mathematics."""
    panel.set_title(title, fontsize=10)
    panel.set_xlabel(x, fontsize=9)
    panel.set_ylabel(y, fontsize=9)
    if panel.get_legend_handles_labels()[0]:
        panel.legend(fontsize=8)


def log_axes(panel: Any, x_ticks: Sequence[float], y: bool = True) -> None:
    """Call it after plotting: a y axis with nothing to show stays linear."""
    panel.set_xscale("log")
    if y and 0 < panel.dataLim.y1 < np.inf:
        panel.set_yscale("log")
        panel.yaxis.set_major_formatter("{x:g}")
    _plain_ticks(panel.xaxis, list(x_ticks))
    panel.minorticks_off()


def positive(values: Any) -> np.ndarray:
    """What a logarithmic axis can show."""
    values = np.asarray(values, dtype=float)
    return np.where(values > 0, values, np.nan)


def number(value: Any, digits: int = 2) -> str:
    return f"{value:.{digits}f}" if value is not None and np.isfinite(value) else "–"
