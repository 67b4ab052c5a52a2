"""The look that the charts of scaling and of cascades share."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from ...base.report import new_figure
from ...base.text import tr

BLUE, ORANGE, GREEN, GREY = "#1f5fa8", "#d9700a", "#2e8b57", "0.45"
COLOURS = (BLUE, ORANGE, GREEN, "#8e44ad", "#b03a3a", GREY)


def panels(synthetic: bool, columns: int, rows: int = 1, height_in: float = 3.6) -> tuple[Any, list[Any]]:
    """A grid of panels, which carries the mark of synthetic data into any copy of the picture."""
    figure = new_figure(12, height_in)
    figure.subplots_adjust(
        left=0.07, right=0.985, bottom=0.55 / height_in, top=1 - 0.35 / height_in, wspace=0.27, hspace=0.5
    )
    if synthetic:
        figure.text(0.998, 0.005, tr("synthetic, not for design"), ha="right", va="bottom", fontsize=8, color=GREY)
    axes = list(figure.subplots(rows, columns, squeeze=False).ravel())
    for each in axes:
        each.grid(color="0.92")
        each.set_axisbelow(True)
        each.tick_params(labelsize=8)
    return figure, axes


def label(panel: Any, title: str, x: str, y: str) -> None:
    """Never give it a user's text, in which matplotlib would read `$` as mathematics."""
    panel.set_title(title, fontsize=10)
    panel.set_xlabel(x, fontsize=9)
    panel.set_ylabel(y, fontsize=9)
    if panel.get_legend_handles_labels()[0]:
        panel.legend(fontsize=8)


def log_axes(panel: Any, x_ticks: Sequence[float], y: bool = True) -> None:
    """Call it after plotting: a y axis with nothing to show stays linear.

    Labels are plain numbers, since powers of ten need matplotlib's mathematics parser, which threads cannot share.
    """
    panel.set_xscale("log")
    if y and 0 < panel.dataLim.y1 < np.inf:
        panel.set_yscale("log")
        panel.yaxis.set_major_formatter("{x:g}")
    panel.set_xticks(list(x_ticks), [f"{tick:g}" for tick in x_ticks])
    panel.minorticks_off()


def positive(values: Any) -> np.ndarray:
    """What a logarithmic axis can show."""
    values = np.asarray(values, dtype=float)
    return np.where(values > 0, values, np.nan)


def number(value: Any, digits: int = 2) -> str:
    return f"{value:.{digits}f}" if value is not None and np.isfinite(value) else "–"
