"""Trends, seasons and records as a page."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from ..analysis.samples import StationSample
from ..analysis.trends.seasons import MONTHS
from ..analysis.trends.table import in_time_order
from ..base.feedback import SILENT, Feedback
from ..base.origin import Origin
from ..base.text import tr
from ..base.units import POLAND_RECORD_MM, WORLD_RECORD_MM
from ..maxima.envelope import envelope_mm
from .page import Report
from .panels import COLOURS, duration_axis, frame_table, log_axis, new_panels

_MOST_ROWS = 30
_SERIES_DRAWN = 3


def trend_report(
    samples: Sequence[StationSample],
    trends: pd.DataFrame,
    seasons: pd.DataFrame,
    records: pd.DataFrame,
    level: float,
    hour_depth_mm: float,
    origin: Origin,
    feedback: Feedback = SILENT,
) -> Report:
    report = Report(origin.mark(tr("Trends, seasons and records")))
    report.heading(tr("Trends"))
    report.paragraph(summary(trends["mk_corrected_p"], trends["trend_q"], level))
    if trends["mk_p"].notna().any():
        _trend_section(report, samples, trends, level, origin, feedback)
    if trends["change_year"].notna().any():
        _change_section(report, trends, level)
    feedback.progress(0.5)
    report.heading(tr("Months of the maxima"))
    if len(seasons):
        report.chart(_season_chart(seasons, origin), tr("Months of the maxima"))
    else:
        report.paragraph(tr("The maxima have no start times, so their months are not known."))
    feedback.progress(0.75)
    _record_section(report, records, hour_depth_mm, origin)
    return report


def summary(p_values: pd.Series, q_values: pd.Series, level: float) -> str:
    return tr(
        "Samples tested: {count}. Significant at {level:g} % by themselves: {alone}, where chance alone gives about "
        "{chance:.1f}. Left after control of false discoveries: {left}.",
        count=p_values.count(),
        level=100 * level,
        alone=(p_values <= level).sum(),
        chance=level * p_values.count(),
        left=(q_values <= level).sum(),
    )


def _sample_columns() -> dict[str, tuple[str, str]]:
    return {"station": (tr("Station"), ""), "duration_min": ("min", "d"), "count": (tr("Maxima"), "d")}


def _trend_section(
    report: Report,
    samples: Sequence[StationSample],
    trends: pd.DataFrame,
    level: float,
    origin: Origin,
    feedback: Feedback,
) -> None:
    report.paragraph(
        tr(
            "Mann-Kendall's test, allowing for ties and autocorrelation, with Sen's slope. q is the p-value after "
            "control of false discoveries over all samples. Look for a cause, such as a new gauge, before dropping a "
            "station. Peaks are tested for their depth, not for how often they come."
        )
    )
    tested = trends.dropna(subset=["mk_p"]).sort_values("mk_corrected_p", kind="stable")
    report.chart(_slope_chart(tested, level, origin), tr("Sen's slopes"))
    feedback.progress(0.25)
    report.paragraph(tr("The samples with the smallest p-values. The charts show the first of them, in this order."))
    frame_table(
        report,
        tested.head(_MOST_ROWS),
        {
            **_sample_columns(),
            "slope_mm_decade": (tr("mm a decade"), "+.2f"),
            "slope_percent_decade": (tr("% a decade"), "+.1f"),
            "mk_p": ("p", ".4f"),
            "mk_corrected_p": (tr("p, corrected"), ".4f"),
            "trend_q": ("q", ".4f"),
        },
    )
    first = tested.head(_SERIES_DRAWN)
    figure, panels = new_panels(tr("Maxima in time, with Sen's line"), origin, len(first), 3.3)
    for panel, row, slope in zip(panels, first.index, first["slope_mm_decade"] / 10):
        time, _, depth_mm = in_time_order(samples[row]) or np.empty((3, 0))
        panel.plot(time, depth_mm, "o", color=COLOURS[0], markersize=4)
        panel.plot(time, np.median(depth_mm - slope * time) + slope * time, color=COLOURS[1])
        panel.locator_params(axis="x", integer=True, nbins=6)
        panel.set_title(f"{samples[row].duration_min} min", fontsize=10)
        panel.set_xlabel(tr("year"))
    panels[0].set_ylabel(tr("depth (mm)"))
    report.chart(figure, tr("Maxima in time, with Sen's line"))


def _change_section(report: Report, trends: pd.DataFrame, level: float) -> None:
    report.heading(tr("Changes of instrument"))
    report.paragraph(summary(trends["mann_whitney_p"], trends["change_q"], level))
    report.paragraph(
        tr(
            "Welch's test compares the means before and after. It raises too many alarms where one part is short, so "
            "q rests on Mann-Whitney's test. A steady trend also shows as a change."
        )
    )
    frame_table(
        report,
        trends.dropna(subset=["mann_whitney_p"]).sort_values("mann_whitney_p", kind="stable").head(_MOST_ROWS),
        {
            **_sample_columns(),
            "change_year": (tr("Year of the change"), "d"),
            "change_percent": (tr("Change of the mean (%)"), "+.1f"),
            "welch_p": ("p, Welch", ".4f"),
            "mann_whitney_p": ("p, Mann-Whitney", ".4f"),
            "change_q": ("q", ".4f"),
        },
    )


def _slope_chart(tested: pd.DataFrame, level: float, origin: Origin) -> Any:
    figure, (panel,) = new_panels(tr("Sen's slopes"), origin, 1)
    found = tested["trend_q"] <= level
    alone = tested["mk_corrected_p"] <= level
    for rows, colour, label in (
        (~alone, "0.7", tr("not significant")),
        (alone & ~found, COLOURS[4], tr("significant by itself")),
        (found, COLOURS[5], tr("significant in the network")),
    ):
        points = tested.loc[rows, ["duration_min", "slope_percent_decade"]].to_numpy(dtype=float)
        panel.plot(*points.T, "o", color=colour, markersize=4, label=label)
    median = tested.groupby("duration_min")["slope_percent_decade"].median()
    panel.plot(median.index.to_numpy(), median.to_numpy(), color="black", label=tr("median"))
    panel.axhline(0, color="0.4", linewidth=0.8)
    duration_axis(panel, median.index.tolist())
    panel.set_ylabel(tr("% a decade"))
    panel.legend(fontsize=8, ncol=4, loc="lower center", bbox_to_anchor=(0.5, 0.99), frameon=False)
    return figure


def _season_chart(seasons: pd.DataFrame, origin: Origin) -> Any:
    figure, (bars, grid) = new_panels(tr("Months of the maxima"), origin, 2)
    counts = seasons.groupby(["duration_min", "month"])["count"].sum().unstack()
    bars.bar(MONTHS, 100 * counts.sum().to_numpy() / counts.to_numpy().sum(), color=COLOURS[0])
    bars.set_ylabel(tr("share of the maxima (%)"))
    shares = 100 * counts.div(counts.sum(axis=1), axis=0).to_numpy()
    grid.grid(False)
    picture = grid.imshow(shares, cmap="YlGnBu", vmin=0, aspect="auto", extent=(0.5, 12.5, len(shares) - 0.5, -0.5))
    figure.colorbar(picture, ax=grid, label=tr("share of the maxima (%)"))
    labelled = np.arange(0, len(shares), 1 + len(shares) // 20)
    grid.set_yticks(labelled)
    grid.set_yticklabels(counts.index[labelled])
    grid.set_ylabel(tr("duration (min)"))
    for panel in (bars, grid):
        panel.set_xticks(MONTHS)
        panel.set_xlabel(tr("month"))
    return figure


def _record_section(report: Report, records: pd.DataFrame, hour_depth_mm: float, origin: Origin) -> None:
    title = tr("Records against the envelopes")
    report.heading(title)
    figure, (panel,) = new_panels(title, origin, 1, 4.8)
    durations = np.unique(records["duration_min"])
    ends = durations[[0, -1]] * [1 / 1.2, 1.2]
    curves = {hour_depth_mm: tr("envelope of this run"), POLAND_RECORD_MM: tr("Poland"), WORLD_RECORD_MM: tr("world")}
    for colour, (depth_mm, name) in zip(COLOURS[2:], curves.items()):
        panel.plot(ends, envelope_mm(ends, depth_mm), color=colour, label=f"{name}: {depth_mm:g} (t / 60)^0.475")
    for beyond, part in records.groupby("beyond_envelope"):
        points = part[["duration_min", "depth_mm"]].to_numpy(dtype=float).T
        label = tr("beyond the envelope, left out") if beyond else tr("records")
        panel.plot(*points, "x" if beyond else "o", color=COLOURS[beyond], label=label)
    duration_axis(panel, durations.tolist())
    log_axis(panel, tr("depth (mm)"))
    panel.legend(fontsize=9)
    report.chart(figure, title)
    kept = records[records["beyond_envelope"] == 0]
    frame_table(
        report,
        kept.assign(when=kept["start"].where(kept["start"].notna(), kept["year"].astype(object))),
        {
            "duration_min": ("min", "d"),
            "depth_mm": ("mm", ".1f"),
            "station": (tr("Station"), ""),
            "when": (tr("When"), ""),
            "poland_percent": (tr("% of Poland's envelope"), ".0f"),
            "world_percent": (tr("% of the world's"), ".0f"),
        },
    )
