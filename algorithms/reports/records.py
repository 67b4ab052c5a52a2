"""The report of `checkrecords`."""

from __future__ import annotations

from collections import Counter
from typing import Any

import numpy as np
import pandas as pd

from ..base.feedback import Feedback
from ..base.text import tr
from ..checks.events import periods_of
from ..checks.evidence import Storm
from ..checks.findings import ABOUT_LONG_PERIODS, OF_MAXIMA, Check, Finding
from ..checks.records import Checked
from ..checks.settings import CheckSettings
from ..checks.survey import Survey
from ..maxima.envelope import envelope_mm
from ..maxima.table import Maxima
from ..series.record import calendar_year, format_time
from .evidence import BLUE, GREY, RED, chart_text, draw_evidence, set_margins
from .page import Report, new_figure

MOST_ROWS = 500
_MOST_CHARTS = 10
_ROW_IN = 0.125  # the height of a station's row that has room for its id


def records_report(survey: Survey, settings: CheckSettings, feedback: Feedback) -> Report:
    checked = survey.checked
    report = Report(checked.origin.mark(tr("Check of the records")))
    report.paragraph(
        tr(
            "Stations: {stations}. Findings: {findings}. Nothing was removed. To rule on a finding, set its verdict to "
            "'rejected' or 'accepted', and give the table to the build as rejected periods.",
            stations=len(checked.stations),
            findings=len(checked.findings),
        )
    )
    ran = list(Check) if checked.days else list(OF_MAXIMA)
    counts = Counter(each.check for each in checked.findings)
    report.table(
        [tr("Check"), tr("Findings")],
        [
            (
                check.title,
                counts[check]
                if check in ran and (check is not Check.NEIGHBOURS or len(checked.places) > 3)
                else tr("not checked"),
            )
            for check in Check
        ],
    )
    if len(checked.years):
        report.heading(tr("Completeness"))
        report.paragraph(_rule(checked, settings))
        count = checked.years["station"].nunique()
        figure = new_figure(11, 1 + 0.18 * count if count <= 60 else 6)
        draw_completeness(figure, checked)
        report.chart(figure, tr("Completeness"))
    feedback.progress(0.3)
    if checked.maxima is not None:
        report.heading(tr("Maxima and the envelope"))
        report.chart(_envelope(checked.maxima, checked.findings, settings), tr("Maxima and the envelope"))
    feedback.progress(0.6)
    if checked.findings:
        report.heading(tr("Findings"))
        _findings(report, survey, feedback.part(0.6, 1))
    if checked.origin.credit:
        report.paragraph(checked.origin.credit)
    return report


def _rule(checked: Checked, settings: CheckSettings) -> str:
    if not checked.days:
        return tr("The years that have an annual maximum. The table does not say how complete they were.")
    return tr(
        "A year counts if at least {share:.0%} of the station's season was observed in it: {counted} of {years} do. "
        "The season is the days of the year that the station observed at least half as often as its best-observed day.",
        share=settings.least_year_share,
        counted=int(checked.years["counts"].sum()),
        years=len(checked.years),
    )


def _findings(report: Report, survey: Survey, feedback: Feedback) -> None:
    cases, witnesses = survey.cases, survey.witnesses
    report.paragraph(
        tr(
            "The findings are in the order of their effect: how much higher the 10-year depth around the gauge is with "
            "that rain than without it. The first are drawn, with their period in red."
        )
    )
    for number, case in enumerate(cases[:_MOST_CHARTS]):
        feedback.progress(number / _MOST_CHARTS)
        evidence = witnesses.evidence(case)
        if evidence is not None:
            title = f"{witnesses.label(case.station)}, {case.when}: {case.title}"
            figure = new_figure(9, 1.4 + 0.8 * len(evidence.traces) if isinstance(evidence, Storm) else 3.8)
            draw_evidence(figure, evidence)
            report.paragraph(f"{title}. {case.sentence}")
            report.chart(figure, title)
    report.table(
        [tr("Station"), tr("Check"), tr("Start"), tr("End"), tr("Depth (mm)"), tr("Effect"), tr("Detail")],
        [
            (
                witnesses.label(case.station),
                case.title,
                *(format_time(int(each)) if case.dated else "" for each in (case.start_min, case.end_min)),
                "" if np.isnan(case.depth_mm) else f"{case.depth_mm:.1f}",
                f"{case.effect:+.1%}",
                case.sentence,
            )
            for case in cases[:MOST_ROWS]
        ],
    )
    if len(cases) > MOST_ROWS:
        report.paragraph(tr("Only the first {count} are shown here; the table has them all.", count=MOST_ROWS))


def observed_years(checked: Checked) -> pd.DataFrame:
    """A (station, year) frame with 2 where the year counts, 1 where it is too incomplete, and 0 elsewhere.

    A table of peaks does not say when its stations observed, so the years from the first dated peak to the last count.
    """
    years, maxima = checked.years, checked.maxima
    states = years[["station", "year"]].assign(state=np.where(years["counts"] == 1, 2, years["share"] > 0))
    if states.empty and maxima is not None:
        dated = maxima.select(~np.isnan(maxima.start_min))
        spans = pd.Series(calendar_year(dated.start_min.astype(np.int64))).groupby(dated.station).agg(["min", "max"])
        rows = [(station, year, 2) for station, first, last in spans.itertuples() for year in range(first, last + 1)]
        states = pd.DataFrame(rows, columns=states.columns)
    if states.empty:
        return pd.DataFrame()
    grid = states.pivot(index="station", columns="year", values="state")
    return grid.reindex(columns=range(states["year"].min(), states["year"].max() + 1)).fillna(0)


def draw_completeness(figure: Any, checked: Checked) -> list[str]:
    """Draw who observed when, and return the stations from the top row down."""
    from matplotlib.colors import ListedColormap
    from matplotlib.patches import Patch

    grid = observed_years(checked)
    labelled = len(grid) * _ROW_IN <= figure.get_figheight() - 0.7
    if not labelled:
        grid = grid.iloc[np.lexsort((-(grid > 0).to_numpy().argmax(axis=1), -(grid == 2).sum(axis=1).to_numpy()))]
    axes, colours = figure.subplots(), ["white", "#f0b35a", BLUE]
    extent = (grid.columns[0] - 0.5, grid.columns[-1] + 0.5, len(grid) - 0.5, -0.5)
    axes.imshow(
        grid.to_numpy(dtype=float),
        ListedColormap(colours),
        vmin=0,
        vmax=2,
        aspect="auto",
        interpolation="nearest",
        extent=extent,
    )
    axes.locator_params(axis="x", integer=True, min_n_ticks=1)
    axes.ticklabel_format(axis="x", useOffset=False)
    axes.tick_params(labelsize=8)
    labels = [chart_text(name, 20) for name in grid.index]
    if labelled:
        axes.set_yticks(range(len(grid)))
        axes.set_yticklabels(labels, fontsize=7)
        axes.hlines(np.arange(1, len(grid)) - 0.5, *extent[:2], color="white", linewidth=1.5)
    else:
        axes.set_ylabel(tr("stations, longest record first"), fontsize=8)
    counting = tr("from the first peak to the last") if checked.years.empty else tr("year in use")
    names = (tr("not observed"), tr("too incomplete"), counting)
    patches = [Patch(facecolor=colour, edgecolor=GREY, label=name) for colour, name in zip(colours, names)]
    patches = patches[::-1] if checked.days else patches[::-2]
    axes.legend(
        handles=patches, loc="lower right", bbox_to_anchor=(1, 1), ncol=3, frameon=False, fontsize=8, borderpad=0
    )
    axes.set_title(tr("Who observed when"), loc="left", fontsize=9)
    set_margins(figure, left=0.25 + 0.08 * max(map(len, labels)) if labelled else 0.7, right=0.2, bottom=0.3, top=0.35)
    return list(grid.index)


def _envelope(maxima: Maxima, findings: list[Finding], settings: CheckSettings) -> Any:
    start, end = periods_of(maxima)
    doubted = np.zeros(len(maxima), dtype=bool)
    rows_of = pd.Series(start).groupby(maxima.station).indices
    for each in findings:
        if each.check not in ABOUT_LONG_PERIODS and each.station in rows_of:
            rows = rows_of[each.station]
            doubted[rows] |= ((start[rows] < each.end_min) & (end[rows] > each.start_min)) | (
                np.isnan(start[rows]) & (maxima.depth_mm[rows] == each.depth_mm)
            )
    figure = new_figure(11, 4.5)
    axes = figure.subplots()
    for rows, colour, label in ((~doubted, GREY, tr("maxima")), (doubted, RED, tr("in the period of a finding"))):
        axes.loglog(maxima.duration_min[rows], maxima.depth_mm[rows], ".", color=colour, label=label)
    durations = np.unique(maxima.duration_min)
    ends = np.array([0.8 * durations[0], 1.25 * durations[-1]])
    axes.loglog(ends, envelope_mm(ends, settings.hour_limit_mm), color="black", label=tr("envelope"))
    axes.set_xticks(durations[:20])
    axes.set_xticklabels([str(each) for each in durations[:20]], fontsize=8)
    axes.set_xticks([], minor=True)
    axes.yaxis.set_major_formatter("{x:g}")
    axes.set(xlabel=tr("Duration (min)"), ylabel=tr("Depth (mm)"))
    axes.legend(loc="lower right")
    figure.tight_layout()
    return figure
