"""The page that sets an atlas's design rain beside the older formulas."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from ..atlas.model import Atlas
from ..base.feedback import SILENT, Feedback
from ..base.origin import Origin
from ..base.text import tr
from ..design.formula_comparison import foreign_warning
from ..design.older_formulas import Site, older_depths, region_names
from .page import Report
from .panels import COLOURS, duration_axis, new_panels

_MOST_PLACES = 10
_MOST_PANELS = 4


def formula_report(
    frame: pd.DataFrame, names: Sequence[str], atlas: Atlas, site: Site, abroad: bool, feedback: Feedback = SILENT
) -> Report:
    """`names` are the catchments'."""
    origin, formulas = atlas.provenance.origin, older_depths(0, 0, site)
    report = Report(origin.mark(tr("Comparison with older formulas")))
    report.paragraph(
        tr(
            "The formulas serve for comparison only. Depths are in mm, exceeded once in C years on average. Brackets "
            "give the formula's difference from the atlas; a minus means that the formula gives less rain. A dash "
            "means that the formula does not apply."
        )
    )
    for text in filter(None, (atlas.provenance.origin.credit, foreign_warning() if abroad else "")):
        report.paragraph(text)
    report.paragraph(
        tr(
            "Mean yearly total: {total}. Region: {region}.",
            total=f"{site.yearly_total_mm:g} mm" if site.yearly_total_mm else "–",
            region=region_names()[site.region],
        )
    )
    report.table(
        [tr("Formula"), tr("Range"), tr("Known flaw")], [(each.name, each.valid_range, each.flaw) for each in formulas]
    )
    covered = frame.dropna(subset=["depth_mm"])
    places = covered.index.unique()
    if len(places) < len(names) or len(places) > _MOST_PLACES:
        shown = min(len(places), _MOST_PLACES)
        report.paragraph(
            tr("Shown: {shown} of the {count} places. The table holds all.", shown=shown, count=len(names))
        )
    labels = [each.name for each in formulas]
    for done, place in enumerate(places[:_MOST_PLACES]):
        feedback.progress(done / min(len(places), _MOST_PLACES))
        rows = covered.loc[[place]]
        report.heading(names[place])
        figure = _chart(rows, labels, origin)
        feedback.check()
        report.chart(figure, tr("Comparison with older formulas"))
        _table(report, rows, labels)
    return report


def _table(report: Report, rows: pd.DataFrame, labels: Sequence[str]) -> None:
    cells = [
        "–" if np.isnan(depth) else f"{depth:.1f} ({difference:+.0f} %)"
        for depth, difference in zip(rows["formula_mm"], rows["difference_percent"])
    ]
    rains = rows.iloc[:: len(labels)].itertuples()
    report.table(
        ["min", "C", tr("Atlas"), *labels],
        (
            [f"{rain.duration_min:g}", f"{rain.frequency_years:g}", f"{rain.depth_mm:.1f}", *older]
            for rain, older in zip(rains, np.reshape(cells, (-1, len(labels))))
        ),
    )


def _chart(rows: pd.DataFrame, labels: Sequence[str], origin: Origin) -> Any:
    frequencies = rows["frequency_years"].unique()[:_MOST_PANELS]
    figure, panels = new_panels(tr("Comparison with older formulas"), origin, len(frequencies), 4.2)
    for panel, frequency in zip(panels, frequencies):
        here = rows[rows["frequency_years"] == frequency]
        durations, depth, lower, upper = (
            here.iloc[:: len(labels)][["duration_min", "depth_mm", "lower_mm", "upper_mm"]].to_numpy(dtype=float).T
        )
        panel.fill_between(durations, lower, upper, color="0.85")
        panel.plot(durations, depth, "o-", color="black", linewidth=2, markersize=4, label=tr("Atlas"))
        for label, colour, older in zip(labels, COLOURS, here["formula_mm"].to_numpy().reshape(-1, len(labels)).T):
            panel.plot(durations, older, ".-", color=colour, linewidth=1.2, label=label)
        duration_axis(panel, durations.tolist())
        panel.set_ylim(bottom=0)
        panel.set_title(f"C = {frequency:g}", fontsize=10)
    panels[0].set_ylabel(tr("depth (mm)"))
    figure.subplots_adjust(bottom=0.22)
    figure.legend(handles=list(panels[0].lines), loc="lower center", ncol=len(labels) + 1, fontsize=8, frameon=False)
    return figure
