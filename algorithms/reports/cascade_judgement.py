"""The charts of a generator against an observed series."""

from __future__ import annotations

from typing import Any

import pandas as pd

from ..base.feedback import Feedback
from ..base.origin import GENERATED
from ..base.text import listing, tr
from ..cascades.judgement import Judgement
from ..cascades.traits import DURATIONS_MIN
from ..series.selection import format_years
from .ensemble import describe_ensemble
from .page import Report
from .panels import BLUE, ORANGE, label, log_axis, log_x_axis, new_panels, number, positive

TOLERANCE_PERCENT = 15


def verdict(judgement: Judgement) -> tuple[bool, str]:
    """Whether the mean annual maxima are all near the observed, and a sentence that says so."""
    rows = judgement.rows("annual_max_mean_mm").dropna(subset=["error_percent"])
    if rows.empty:
        return False, tr("No year is complete enough to compare annual maxima.")
    off = rows[rows["error_percent"].abs() > TOLERANCE_PERCENT]
    if off.empty:
        return True, tr(
            "Mean annual maxima are within {limit} % of the observed at every duration.", limit=TOLERANCE_PERCENT
        )
    return False, tr(
        "Mean annual maxima are more than {limit} % off the observed at: {durations}.",
        limit=TOLERANCE_PERCENT,
        durations=listing(f"{row.duration_min} min ({row.error_percent:+.1f} %)" for row in off.itertuples()),
    )


def judgement_report(judgement: Judgement, feedback: Feedback) -> Report:
    days = judgement.days
    report = Report(GENERATED.mark(tr("Generated rain against station {station}", station=days.station)))
    report.paragraph(describe_ensemble(judgement.cascade, judgement.ensemble))
    report.paragraph(
        tr(
            "The station's own daily totals from {years} were disaggregated. Bands hold 90 % of the realisations; "
            "the observed series is one draw too, and may fall outside now and then.",
            years=format_years(days.year),
        )
    )
    for text in filter(None, (verdict(judgement)[1], days.origin.credit)):
        report.paragraph(text)
    for done, section in enumerate((_maxima, _steps, _storms, _seams)):
        feedback.progress(done / 4)
        section(report, judgement)
    return report


def _compare(panel: Any, x: Any, rows: pd.DataFrame, shown: Any = lambda values: values) -> None:
    x = x.to_numpy(dtype=float)
    lower, upper, generated, observed = (
        shown(rows[name].to_numpy()) for name in ("lower", "upper", "generated", "observed")
    )
    panel.fill_between(x, lower, upper, color=ORANGE, alpha=0.2, linewidth=0)
    panel.plot(x, generated, color=ORANGE, label=tr("generated"))
    panel.plot(x, observed, "o", color=BLUE, markersize=4, label=tr("observed"))


def _table(report: Report, heading: str, names: list[str], rows: pd.DataFrame, digits: int = 1) -> None:
    report.table(
        [heading, tr("observed"), tr("generated"), tr("90 % of realisations"), tr("error (%)")],
        [
            (
                name,
                number(row.observed, digits),
                number(row.generated, digits),
                f"{number(row.lower, digits)} … {number(row.upper, digits)}",
                number(row.error_percent, 1),
            )
            for name, row in zip(names, rows.itertuples())
        ],
    )


def _maxima(report: Report, judgement: Judgement) -> None:
    if len(judgement.years) == 0:
        return
    title = tr("Annual maxima of {years}", years=format_years(judgement.years))
    report.heading(title)
    figure, axes = new_panels("", GENERATED, 2, 3.6)
    for panel, statistic, name in zip(
        axes, ("annual_max_mean_mm", "annual_max_sd_mm"), (tr("Mean"), tr("Standard deviation"))
    ):
        rows = judgement.rows(statistic)
        _compare(panel, rows["duration_min"], rows)
        log_x_axis(panel, DURATIONS_MIN)
        panel.set_ylim(bottom=0)
        label(panel, name, tr("duration (min)"), tr("depth (mm)"))
    report.chart(figure, title)
    names = [tr("{duration} min", duration=duration) for duration in DURATIONS_MIN]
    _table(report, tr("Mean (mm)"), names, judgement.rows("annual_max_mean_mm"))


def _steps(report: Report, judgement: Judgement) -> None:
    title = tr("Dry and wet steps")
    report.heading(title)
    figure, (left, right) = new_panels("", GENERATED, 2, 3.6)
    rows = judgement.rows("dry_share")
    _compare(left, rows["duration_min"], rows)
    log_x_axis(left, DURATIONS_MIN)
    label(left, tr("Dry share"), tr("step (min)"), tr("share of the steps"))
    rows = judgement.rows("exceedance")
    _compare(right, rows["threshold_mm"], rows, positive)
    log_x_axis(right, (0.01, 0.1, 1, 10))
    log_axis(right)
    label(right, tr("Exceedance curve"), tr("mm in 5 min"), tr("share of wet steps with at least this"))
    report.chart(figure, title)


def _storms(report: Report, judgement: Judgement) -> None:
    report.heading(tr("Storms"))
    report.paragraph(tr("A storm has at least 10 mm in steps of at least 0.1 mm, and lies 4 hours from the next."))
    names = {"storms_per_year": tr("storms a year")}
    for key, unit, quantity in (
        ("depth", "mm", tr("depth (mm)")),
        ("duration", "min", tr("duration (min)")),
        ("intensity", "mm_h", tr("intensity (mm/h)")),
    ):
        for part, name in (("mean", tr("mean")), ("median", tr("median")), ("max", tr("largest"))):
            names[f"storm_{key}_{part}_{unit}"] = f"{quantity}: {name}"
    _table(report, "", list(names.values()), pd.concat(map(judgement.rows, names)))


def _seams(report: Report, judgement: Judgement) -> None:
    title = tr("Seams between days")
    report.heading(title)
    report.paragraph(
        tr(
            "Days are split independently, so generated rain mostly stops where a day ends. That cuts long storms "
            "short, and lowers the maxima of the longest durations."
        )
    )
    rows = pd.concat(map(judgement.rows, ("continues_within_day", "continues_into_next_day")))
    _table(report, tr("Share of wet steps followed by another"), [tr("within a day"), tr("at its end")], rows, 2)
    figure, (panel,) = new_panels("", GENERATED, 1, 2.8)
    rows = judgement.rows("wet_share_by_hour")
    _compare(panel, rows["hour"] + 0.5, rows, lambda share: 100 * share)
    panel.set(xticks=range(0, 25, 3), ylim=(0, 120 * rows[["observed", "upper"]].max().max()))
    label(panel, tr("Rain by time of day"), tr("hour"), tr("share of wet steps (%)"))
    report.chart(figure, title)
