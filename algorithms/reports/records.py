"""The report of `checkrecords`."""

from __future__ import annotations

from collections import Counter
from typing import Any

import numpy as np
import pandas as pd

from ..base.feedback import Feedback
from ..base.text import tr
from ..base.units import MINUTES_PER_DAY
from ..checks.events import periods_of
from ..checks.findings import ABOUT_LONG_PERIODS, OF_MAXIMA, Check, Finding, findings_frame
from ..checks.records import Checked
from ..checks.settings import CheckSettings
from ..maxima.envelope import envelope_mm
from ..maxima.table import Maxima
from ..series.record import format_time
from .page import Report, new_figure

BLUE, RED, GREY = "#1f5fa8", "#c0392b", "#b5b5b5"
MOST_ROWS = 500
_MOST_LABELS, _MOST_CLOSE_UPS, _DAYS_AROUND = 60, 12, 10


def chart_text(text: str) -> str:
    """A user's text, short, and safe from matplotlib's formula markup."""
    return text[:30].replace("$", r"\$")


def records_report(checked: Checked, settings: CheckSettings, feedback: Feedback) -> Report:
    report = Report(checked.origin.mark(tr("Check of the records")))
    report.paragraph(
        tr(
            "Stations: {stations}. Findings: {findings}. A finding is a reason to look, not a verdict, and nothing "
            "was removed. To cut one out, write 'rejected' in its verdict and give the table to 'Extract maxima' as "
            "rejected periods.",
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
        report.chart(_completeness(checked), tr("Completeness"))
    feedback.progress(0.3)
    if checked.maxima is not None:
        report.heading(tr("Maxima and the envelope"))
        report.chart(_envelope(checked.maxima, checked.findings, settings), tr("Maxima and the envelope"))
    feedback.progress(0.6)
    if checked.findings:
        report.heading(tr("Findings"))
        worst = sorted(checked.findings, key=lambda each: (not each.left_out, -np.nan_to_num(each.depth_mm)))
        dated = [each for each in worst if not np.isnan(each.start_min)]
        if checked.days and dated:
            report.paragraph(tr("Daily totals around the findings with the most rain; the days concerned are red."))
            report.chart(
                _close_ups(
                    checked,
                    [each for each in dated if each.check not in (Check.YEARLY_TOTAL, Check.STRUCTURE)] or dated,
                ),
                tr("Findings"),
            )
        shown = findings_frame(worst[:MOST_ROWS]).drop(columns=["verdict", "duration_min", "action"]).fillna("")
        shown["check"] = [each.check.title for each in worst[:MOST_ROWS]]
        report.table(
            [tr("Station"), tr("Check"), tr("Start"), tr("End"), tr("Depth (mm)"), tr("Detail")], shown.to_numpy()
        )
        if len(worst) > MOST_ROWS:
            report.paragraph(tr("Only the first {count} are shown here; the table has them all.", count=MOST_ROWS))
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


def _completeness(checked: Checked) -> Any:
    from matplotlib.colors import ListedColormap
    from matplotlib.patches import Patch

    years = checked.years
    state = np.where(years["counts"] == 1, 2, years["share"] > 0)
    first, last = years["year"].min(), years["year"].max()
    grid = years.assign(state=state).pivot(index="station", columns="year", values="state")
    grid = grid.reindex(columns=range(first, last + 1)).fillna(0)
    labelled = len(grid) <= _MOST_LABELS
    if not labelled:
        grid = grid.iloc[np.argsort(-(grid == 2).sum(axis=1).to_numpy(), kind="stable")]
    figure = new_figure(11, 1.3 + 0.18 * len(grid) if labelled else 6)
    axes, colours = figure.subplots(), ["white", "#f0b35a", BLUE]
    extent = (first - 0.5, last + 0.5, len(grid) - 0.5, -0.5)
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
    if labelled:
        axes.set_yticks(range(len(grid)), [chart_text(name) for name in grid.index], fontsize=8)
    else:
        axes.set_ylabel(tr("stations, longest record first"))
    names = tr("not observed"), tr("too incomplete"), tr("counts")
    patches = [Patch(facecolor=colour, edgecolor=GREY, label=name) for colour, name in zip(colours, names)]
    axes.legend(handles=patches[::-1], loc="lower left", bbox_to_anchor=(0, 1), ncol=3, frameon=False)
    figure.tight_layout()
    return figure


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
    axes.set_xticks(durations[:20], [str(each) for each in durations[:20]], fontsize=8)
    axes.set_xticks([], minor=True)
    axes.yaxis.set_major_formatter("{x:g}")
    axes.set(xlabel=tr("Duration (min)"), ylabel=tr("Depth (mm)"))
    axes.legend(loc="lower right")
    figure.tight_layout()
    return figure


def _close_ups(checked: Checked, findings: list[Finding]) -> Any:
    one_a_day = {(each.station, each.start_min // MINUTES_PER_DAY): each for each in reversed(findings)}
    findings = sorted(one_a_day.values(), key=lambda each: -each.depth_mm)[:_MOST_CLOSE_UPS]
    rows = -(-len(findings) // 3)
    figure = new_figure(11, 2.1 * rows)
    for number, finding in enumerate(findings, 1):
        days, axes = checked.days[finding.station], figure.add_subplot(rows, 3, number)
        origin = days.first_day * MINUTES_PER_DAY + days.day_start_min
        first, last = (int(each - origin) // MINUTES_PER_DAY for each in (finding.start_min, finding.end_min - 1))
        shown = np.arange(
            max(first - _DAYS_AROUND, 0), min(min(last, first + 100) + _DAYS_AROUND + 1, len(days.depth_mm))
        )
        concerned = (shown >= first) & (shown <= last)
        axes.bar(shown - first, np.nan_to_num(days.depth_mm[shown]), color=np.where(concerned, RED, BLUE))
        axes.axvspan(-0.5, min(last, first + 100) - first + 0.5, color=RED, alpha=0.1, linewidth=0)
        missing = shown[np.isnan(days.depth_mm[shown])] - first
        axes.plot(missing, np.zeros(len(missing)), "x", color="0.4", clip_on=not len(missing))
        axes.locator_params(axis="x", integer=True)
        axes.set_title(f"{chart_text(finding.station)}: {finding.check.title}", fontsize=9)
        axes.set_xlabel(tr("days from {date} (× gap)", date=format_time(int(finding.start_min))[:10]), fontsize=8)
        axes.set_ylabel("mm", fontsize=8)
        axes.set_ylim(bottom=0)
        axes.tick_params(labelsize=8)
    figure.tight_layout()
    return figure
