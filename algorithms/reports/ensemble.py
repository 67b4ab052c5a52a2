"""The report of a disaggregation."""

from __future__ import annotations

from pathlib import Path

import numpy as np

from ..base.feedback import Feedback
from ..base.origin import GENERATED
from ..base.text import tr
from ..cascades.model import Cascade
from ..cascades.settings import STEP_MIN, EnsembleSettings
from ..cascades.summary import Summary
from ..cascades.writer import is_swmm
from ..series.record import format_time
from ..series.selection import format_years
from .page import Report
from .panels import BLUE, GREY, label, new_panels


def describe_ensemble(cascade: Cascade, ensemble: EnsembleSettings) -> str:
    calibration = cascade.calibration
    return tr(
        "Generator: {generator}, from {origin}. Realisations: {count}; seed {seed}.",
        generator=cascade.generator.label,
        origin=", ".join(filter(None, (calibration.station, calibration.years))) or tr("an unnamed station"),
        count=ensemble.realisations,
        seed=ensemble.seed,
    )


def swmm_advice(path: Path, station: str, feedback: Feedback) -> str:
    """How to use a SWMM file, which also goes to the log. Nothing for another format."""
    if not is_swmm(path):
        return ""
    advice = tr(
        "In SWMM, which takes gaps as dry, add under [RAINGAGES]: {line}",
        line=f'Gauge VOLUME 0:05 1.0 FILE "{path.name}" {station} MM',
    )
    feedback.info(advice)
    return advice


def ensemble_report(
    summary: Summary, cascade: Cascade, ensemble: EnsembleSettings, advice: str, feedback: Feedback
) -> Report:
    days = summary.days
    frame = summary.frame
    report = Report(GENERATED.mark(tr("5-minute series for station {station}", station=days.station)))
    report.paragraph(describe_ensemble(cascade, ensemble))
    report.paragraph(
        tr(
            "Years {years}: {days} days with {depth:.1f} mm; gaps kept: {gaps}. "
            "The largest error of any day's total is {error:g} mm.",
            years=format_years(days.year),
            days=len(days),
            depth=days.total_mm.sum(),
            gaps=len(days.observed) - 1,
            error=frame["day_error_mm"].max(),
        )
    )
    report.paragraph(
        tr(
            "The cascade fills 1280 min. Of a day's nine slots of 160 min, one is drawn to stay dry, and the cascade "
            "fills the other eight in order. Days are split independently, so rain seldom runs on into the next."
        )
    )
    for text in filter(None, (advice, days.origin.join(cascade.origin).credit)):
        report.paragraph(text)
    title = tr("The wettest day and its neighbours")
    report.heading(title)
    figure, axes = new_panels("", GENERATED, 1, 0.9 + 1.3 * len(summary.examples), rows=len(summary.examples))
    highest_mm = max(depth_mm.max() for depth_mm in summary.examples.values())
    for panel, (station, depth_mm) in zip(axes, summary.examples.items()):
        panel.stairs(depth_mm, np.arange(len(depth_mm) + 1) * STEP_MIN / 60, fill=True, color=BLUE)
        panel.set(xlim=(0, 72), ylim=(0, 1.05 * highest_mm or 1), xticks=range(0, 73, 12))
        for seam in (24, 48):
            panel.axvline(seam, color=GREY, linestyle="--", linewidth=0.8)
        hours = tr("hours from {time}", time=format_time(summary.example_start_min)) if panel is axes[-1] else ""
        label(panel, station, hours, tr("mm in 5 min"))
    report.chart(figure, title)
    feedback.progress(0.5)
    title = tr("All realisations")
    report.heading(title)
    figure, (left, right) = new_panels("", GENERATED, 2, 3.6)
    left.bar(np.arange(24) + 0.5, 100 * summary.depth_by_hour_mm / (summary.depth_by_hour_mm.sum() or 1), color=BLUE)
    left.set_xticks(range(0, 25, 3))
    label(left, tr("Rain by time of day"), tr("hour"), tr("share of the depth (%)"))
    right.plot(frame["realisation"], frame["peak_5min_mm"], "o", color=BLUE, markersize=4)
    right.set_ylim(0, 1.1 * frame["peak_5min_mm"].max() or 1)
    right.locator_params(axis="x", integer=True, min_n_ticks=1)
    label(right, tr("Wettest step"), tr("realisation"), tr("mm in 5 min"))
    report.chart(figure, title)
    return report
