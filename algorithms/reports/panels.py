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
_MARGIN = 1.2  # the factor by which an axis of durations reaches beyond them
_TICK_LABEL_IN = 0.45  # the width that a tick's label needs


def new_panels(
    title: str, origin: Origin, columns: int, height_in: float = 4.2, rows: int = 1
) -> tuple[Any, list[Any]]:
    """Create a figure with a grid of panels, and return it with the panels, row by row.

    The mark of synthetic data is drawn into the figure, so that it stays with any copy of the picture: after the
    title, or in the corner if the title is empty.
    """
    figure = new_figure(12 if columns > 1 or not title else 9, height_in)
    figure.subplots_adjust(
        left=0.85 / figure.get_figwidth(),
        right=0.98,
        bottom=0.6 / height_in,
        top=1 - (0.65 if title else 0.35) / height_in,
        wspace=0.26,
        hspace=0.5,
    )
    if title:
        figure.suptitle(origin.mark(title), y=1 - 0.08 / height_in, fontsize=11)
    elif origin.synthetic:
        figure.text(0.998, 0.005, tr("synthetic, not for design"), ha="right", va="bottom", fontsize=8, color=GREY)
    panels = list(figure.subplots(rows, columns, squeeze=False).ravel())
    for panel in panels:
        panel.grid(color="0.9")
        panel.set_axisbelow(True)
        panel.tick_params(labelsize=8)
    return figure, panels


def label(panel: Any, title: str, x: str, y: str) -> None:
    """Give a panel its title and axis labels, and a legend if anything in it has a name."""
    panel.set_title(title, fontsize=10)
    panel.set_xlabel(x, fontsize=9)
    panel.set_ylabel(y, fontsize=9)
    if panel.get_legend_handles_labels()[0]:
        panel.legend(fontsize=8)


def log_x_axis(panel: Any, ticks: Sequence[float]) -> None:
    """Make the horizontal axis logarithmic, with these ticks."""
    panel.set_xscale("log")
    _plain_ticks(panel.xaxis, list(ticks))


def duration_axis(panel: Any, durations_min: Sequence[float]) -> None:
    """Make the horizontal axis a logarithmic one of durations, with as many ticks as there is room for."""
    least, most = min(durations_min), max(durations_min)
    rounded = [each for each in _ROUND_DURATIONS_MIN if least <= each <= most]
    width_in = panel.get_position().width * panel.figure.get_figwidth()
    least_ratio = (_MARGIN**2 * most / least) ** (_TICK_LABEL_IN / width_in)  # between neighbouring ticks
    ticks: list[float] = []
    for tick in rounded if len(durations_min) > 6 and len(rounded) > 2 else sorted(durations_min):
        if not ticks or tick >= ticks[-1] * least_ratio:
            ticks.append(tick)
    log_x_axis(panel, ticks)
    panel.set_xlim(least / _MARGIN, most * _MARGIN)
    panel.set_xlabel(tr("duration (min)"))


def log_axis(panel: Any, label: str = "") -> None:
    """Make the vertical axis logarithmic. Call it once all is drawn: with nothing above 0, the axis stays linear."""
    panel.set_ylabel(label)
    if not 0 < panel.dataLim.y1 < np.inf:
        return
    panel.set_yscale("log")
    least, most = panel.get_ylim()
    decades = np.log10(most / least)
    powers = 10.0 ** np.arange(np.floor(np.log10(least)), np.log10(most), 1 + decades // 9)
    multiples = (1,) if decades > 4 else (1, 2, 5) if most > 8 * least else (1, 1.5, 2, 3, 4, 5, 6, 8)
    ticks = np.outer(powers, multiples).ravel()
    _plain_ticks(panel.yaxis, ticks[(ticks >= least) & (ticks <= most)].tolist())


def _plain_ticks(axis: Any, ticks: Sequence[float]) -> None:
    """Label ticks as plain numbers: matplotlib's powers of ten need a parser that threads cannot share."""
    axis.set_ticks(ticks)
    axis.set_ticklabels([f"{tick:g}" for tick in ticks])
    axis.set_ticks([], minor=True)


def positive(values: Any) -> np.ndarray:
    """Replace with NaN the values that a logarithmic axis cannot show."""
    values = np.asarray(values, dtype=float)
    return np.where(values > 0, values, np.nan)


def number(value: Any, digits: int = 2) -> str:
    """Format a number for a report, with a dash for a missing one."""
    return f"{value:.{digits}f}" if value is not None and np.isfinite(value) else "–"


def frame_table(report: Report, frame: pd.DataFrame, columns: Mapping[str, tuple[str, str]]) -> None:
    """Add a frame to a report. `columns` gives each shown column's header and format; a missing value is a dash."""
    cells = [
        ["–" if pd.isna(value) else format(value, form) for value in frame[name]] for name, (_, form) in columns.items()
    ]
    report.table([header for header, _ in columns.values()], zip(*cells))
