"""The report of `verifymaxima`."""

from __future__ import annotations

from typing import Any

import numpy as np

from ..base.text import tr
from ..checks.verify import DOUBTS, Comparison, Outcome
from ..maxima.table import Maxima
from ..series.record import format_time
from .page import Report, new_figure
from .records import BLUE, MOST_ROWS, RED

_COLOURS = {Outcome.CONFIRMED: BLUE, Outcome.SUSPECT: "#e08a00", Outcome.NO_RAIN: RED, Outcome.WRONG_DATE: "#7b3294"}


def verify_report(maxima: Maxima, comparisons: list[Comparison]) -> Report:
    report = Report(maxima.origin.mark(tr("Maxima against independent measurements")))
    for each in comparisons:
        title = tr("Daily gauge") if each.name == "daily" else tr("Radar")
        report.heading(title)
        report.paragraph(
            tr(
                "The ratio is the rain measured independently around the window, divided by the maximum. From "
                "{ratio:g} up, the maximum is confirmed. The date is likely wrong if the day before or after would "
                "confirm it, and its own gives less than half of that ratio.",
                ratio=each.least_ratio,
            )
        )
        counts = [(outcome.title, int((each.outcome == outcome.value).sum())) for outcome in Outcome]
        report.table([tr("Class"), tr("Maxima"), "%"], [(*row, f"{100 * row[1] / len(maxima):.1f}") for row in counts])
        if (each.outcome != Outcome.NO_DATA.value).any():
            report.chart(_chart(maxima, each, title), title)
        ratio = each.depth_mm / maxima.depth_mm
        rows = sorted(
            np.flatnonzero(np.isin(each.outcome, DOUBTS)), key=lambda row: (ratio[row], -maxima.depth_mm[row])
        )
        if rows:
            report.table(
                [
                    tr("Station"),
                    tr("Start"),
                    tr("Duration (min)"),
                    tr("Depth (mm)"),
                    f"{title} (mm)",
                    tr("Ratio"),
                    tr("Class"),
                ],
                [
                    (
                        maxima.station[row],
                        format_time(maxima.start_min[row]),
                        maxima.duration_min[row],
                        f"{maxima.depth_mm[row]:.1f}",
                        f"{each.depth_mm[row]:.1f}",
                        f"{ratio[row]:.2f}",
                        Outcome(each.outcome[row]).title,
                    )
                    for row in rows[:MOST_ROWS]
                ],
            )
        if len(rows) > MOST_ROWS:
            report.paragraph(tr("Only the first {count} are shown here; the table has them all.", count=MOST_ROWS))
    if maxima.origin.credit:
        report.paragraph(maxima.origin.credit)
    return report


def _chart(maxima: Maxima, comparison: Comparison, title: str) -> Any:
    figure = new_figure(8, 5)
    axes = figure.subplots()
    for outcome, colour in _COLOURS.items():
        rows = comparison.outcome == outcome.value
        if rows.any():
            axes.plot(
                maxima.depth_mm[rows], comparison.depth_mm[rows], ".", color=colour, label=outcome.title, clip_on=False
            )
    ends = np.array([0, 1.05 * maxima.depth_mm[~np.isnan(comparison.depth_mm)].max()])
    axes.plot(
        ends,
        comparison.least_ratio * ends,
        color="black",
        linewidth=1,
        label=f"{tr('Ratio')} {comparison.least_ratio:g}",
    )
    axes.set(xlabel=tr("Maximum (mm)"), ylabel=f"{title} (mm)", xlim=ends)
    axes.set_ylim(bottom=0)
    axes.legend(loc="upper left", bbox_to_anchor=(1, 1), frameon=False)
    figure.tight_layout()
    return figure
