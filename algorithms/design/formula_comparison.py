"""An atlas's design rain beside the older formulas, as a table and as a page."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from ..atlas.model import Atlas
from ..base.feedback import SILENT, Feedback
from ..base.panels import COLOURS, duration_axis, new_panels
from ..base.report import Report
from ..base.text import marked, noted, tr
from ..geostat.projection import WGS84, project_points
from .catchments import Catchments
from .older_formulas import Site, older_depths, region_names
from .rain import Rain, design_rain

_POLAND = np.array([[14.0, 48.9], [24.2, 54.9]])  # a box around it, in degrees
_MOST_PLACES = 10
_MOST_PANELS = 4


def formula_frame(
    atlas: Atlas,
    catchments: Catchments,
    durations_min: Sequence[float],
    frequencies_years: Sequence[float],
    site: Site,
    feedback: Feedback = SILENT,
) -> pd.DataFrame:
    """A row for each catchment, duration, frequency and formula. The index is the catchment's position."""
    rain = design_rain(Rain(atlas, catchments, feedback=feedback), durations_min, frequencies_years)
    if outside_poland(atlas, catchments):
        feedback.warn(_foreign_warning())
    older = [
        each
        for duration in durations_min
        for years in frequencies_years
        for each in older_depths(duration, years, site)
    ]
    frame = rain[["duration_min", "frequency_years", "depth_mm", "lower_mm", "upper_mm"]]
    frame = frame.iloc[np.repeat(np.arange(len(rain)), len(older) * len(catchments) // len(rain))].copy()

    def column(name: str, kind: type = object) -> np.ndarray:
        return np.tile(np.array([getattr(each, name) for each in older], dtype=kind), len(catchments))

    frame["formula"], frame["formula_mm"] = column("key"), column("depth_mm", float)
    frame["difference_percent"] = 100 * (frame["formula_mm"].to_numpy() / frame["depth_mm"].to_numpy() - 1)
    frame["valid_range"], frame["flaw"] = column("valid_range"), column("flaw")
    silent = {each.name: each.valid_range for each in older}
    for each in older:
        if each.depth_mm is not None:
            silent.pop(each.name, None)
    for name, valid_range in silent.items():
        feedback.warn(
            tr("{formula} gives no value here. Its range: {valid_range}", formula=name, valid_range=valid_range)
        )
    return noted(frame, atlas.provenance.synthetic)


def outside_poland(atlas: Atlas, catchments: Catchments) -> bool:
    """Whether any of the catchments' cells is plainly abroad."""
    cells = atlas.cells[np.unique(catchments.weights.indices)]
    if not len(cells):
        return False
    lon_lat = project_points(atlas.grid.centres(cells), atlas.grid.crs, WGS84)
    return bool(((lon_lat < _POLAND[0]) | (lon_lat > _POLAND[1])).any())


def _foreign_warning() -> str:
    return tr("Some places lie outside Poland. These formulas were made for Poland, and Reinhold's for Germany.")


def formula_report(
    frame: pd.DataFrame, names: Sequence[str], atlas: Atlas, site: Site, abroad: bool, feedback: Feedback = SILENT
) -> Report:
    """`names` are the catchments'."""
    synthetic, formulas = atlas.provenance.synthetic, older_depths(0, 0, site)
    report = Report(marked(tr("Comparison with older formulas"), synthetic))
    report.paragraph(
        tr(
            "The formulas serve for comparison only. Depths are in mm, exceeded once in C years on average. Brackets "
            "give the formula's difference from the atlas; a minus means that the formula gives less rain. A dash "
            "means that the formula does not apply."
        )
    )
    for text in filter(None, (atlas.provenance.credit, _foreign_warning() if abroad else "")):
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
        figure = _chart(rows, labels, synthetic)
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


def _chart(rows: pd.DataFrame, labels: Sequence[str], synthetic: bool) -> Any:
    frequencies = rows["frequency_years"].unique()[:_MOST_PANELS]
    figure, panels = new_panels(tr("Comparison with older formulas"), synthetic, len(frequencies), 4.2)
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
