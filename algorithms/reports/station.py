"""Station models as a page."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from ..analysis.station.model import StationModel
from ..analysis.station.power_law import observed_depths_mm, power_law_of
from ..analysis.station.tables import parameter_frame, power_law_frame
from ..base.feedback import SILENT, Feedback
from ..base.origin import Origin
from ..base.text import tr
from ..base.units import Quantity
from .page import Report
from .panels import COLOURS, duration_axis, frame_table, log_axis, new_panels

_MOST_STATIONS = 20
_DRAWN_YEARS = (1, 10, 100)
_DURATIONS_DRAWN = 4


def station_report(
    models: Sequence[StationModel],
    frequencies_years: Sequence[float],
    origin: Origin,
    feedback: Feedback = SILENT,
) -> Report:
    report = Report(origin.mark(tr("Station model")))
    report.paragraph(
        tr(
            "Each duration has a generalized Pareto distribution (GPD), fitted by L-moments: the depth exceeded once "
            "in C years is mu + sigma (C^k - 1) / k. The curves are then made to agree across durations. Bands and "
            "brackets are 90 % intervals. They cover the chance of a short record, not faults of the gauge."
        )
    )
    if origin.credit:
        report.paragraph(origin.credit)
    if len(models) > _MOST_STATIONS:
        report.paragraph(_cut_short(len(models)))
    shown = models[:_MOST_STATIONS]
    for done, model in enumerate(shown):
        report.heading(tr("Station {station}", station=model.station))
        _depth_table(report, model, frequencies_years)
        for draw in (_duration_chart, _frequency_chart):
            feedback.progress(done / len(shown))
            figure, title = draw(model, origin)
            feedback.check()
            report.chart(figure, title)
        _model_tables(report, model)
    return report


def _cut_short(count: int) -> str:
    return tr(
        "Only the first {shown} of {count} stations are shown. The tables hold all.", shown=_MOST_STATIONS, count=count
    )


def _depth_table(report: Report, model: StationModel, frequencies_years: Sequence[float]) -> None:
    report.paragraph(tr("Depth in mm, exceeded once in C years on average:"))
    report.table(
        ["min", *(f"C = {frequency:g}" for frequency in frequencies_years)],
        (
            [duration, *(f"{depth:.1f} ({lower:.1f}–{upper:.1f})" for depth, lower, upper in row)]
            for duration, row in zip(model.durations_min, model.depths_mm(frequencies_years).transpose(1, 2, 0))
        ),
    )


def _model_tables(report: Report, model: StationModel) -> None:
    report.paragraph(tr("The GPD, and its errors against the ranked maxima:"))
    frame_table(
        report,
        parameter_frame(model),
        {
            "duration_min": ("min", "d"),
            "years": (tr("Years"), "g"),
            "count": (tr("Maxima"), "d"),
            "mu_mm": ("mu (mm)", ".2f"),
            "sigma_mm": ("sigma (mm)", ".2f"),
            "k": ("k", ".3f"),
            "rmse_mm": ("RMSE (mm)", ".2f"),
            "mape_percent": ("MAPE (%)", ".1f"),
        },
    )
    report.paragraph(
        tr(
            "The power law I = A / t^n, with I in l/(s ha) and t in minutes. R and MAPE compare it, and the GPD, with "
            "the observed intensities over all durations. It needs two durations, and a break needs one from 15 to "
            "60 min with a shorter one and two longer ones."
        )
    )
    frame_table(
        report,
        power_law_frame(model),
        {
            "frequency_years": ("C", "g"),
            "break_min": (tr("Break (min)"), "g"),
            "a_short": (tr("A, short"), ".1f"),
            "n_short": (tr("n, short"), ".3f"),
            "a_long": (tr("A, long"), ".1f"),
            "n_long": (tr("n, long"), ".3f"),
            "power_r": ("R, A / t^n", ".4f"),
            "gpd_r": ("R, GPD", ".4f"),
            "power_mape_percent": ("MAPE (%), A / t^n", ".1f"),
            "gpd_mape_percent": ("MAPE (%), GPD", ".1f"),
        },
    )


def _duration_chart(model: StationModel, origin: Origin) -> tuple[Any, str]:
    title = tr("Depth and intensity against duration. Circles are observed values")
    figure, (depths, intensities) = new_panels(title, origin, 2, 4.6)
    durations = np.array(model.durations_min)
    curves = zip(*model.depths_mm(_DRAWN_YEARS).transpose(0, 2, 1), observed_depths_mm(model.samples, _DRAWN_YEARS).T)
    for frequency, colour, (depth, lower, upper, observed) in zip(_DRAWN_YEARS, COLOURS, curves):
        depths.fill_between(durations, lower, upper, color=colour, alpha=0.18)
        depths.plot(durations, depth, ".-", color=colour, label=f"C = {frequency}")
        depths.plot(durations, observed, "o", color=colour, markerfacecolor="none")
    depths.set_title(tr("GPD with its 90 % interval"), fontsize=10)
    law = power_law_of(model.samples)
    if law is None:
        intensities.set_visible(False)
    else:
        seen = Quantity.INTENSITY_L_S_HA.of(observed_depths_mm(model.samples, law.frequencies_years).T, durations)
        lines = law.intensity_l_s_ha(model.durations_min).T
        for frequency, colour, line, observed in zip(law.frequencies_years, COLOURS, lines, seen):
            intensities.plot(durations, line, color=colour, linewidth=1, label=f"C = {frequency}")
            intensities.plot(durations, observed, "o", color=colour, markerfacecolor="none", markersize=4)
        if law.break_min:
            intensities.axvline(law.break_min, color="0.4", linestyle=":", label=tr("break"))
        intensities.set_title("I = A / t^n", fontsize=10)
    for panel, label in ((depths, tr("depth (mm)")), (intensities, tr("intensity (l/(s ha))"))):
        if panel.get_visible():
            duration_axis(panel, model.durations_min)
            log_axis(panel, label)
            panel.legend(fontsize=9, loc="lower right" if panel is depths else "upper right")
    return figure, title


def _frequency_chart(model: StationModel, origin: Origin) -> tuple[Any, str]:
    title = tr("Depth against frequency. Circles are the ranked maxima")
    rows = np.unique(np.linspace(0, len(model.samples) - 1, _DURATIONS_DRAWN).round().astype(int))
    figure, panels = new_panels(title, origin, len(rows), 3.3)
    frequency = np.geomspace(1, 100, 30)
    depths = model.depths_mm(frequency.tolist())
    for row, panel in zip(rows, panels):
        sample = model.samples[row]
        (depth, lower, upper) = depths[:, row]
        shown = sample.log_frequency >= -0.1
        panel.fill_between(np.log(frequency), lower, upper, color=COLOURS[0], alpha=0.18)
        panel.plot(np.log(frequency), depth, color=COLOURS[0])
        panel.plot(sample.log_frequency[shown], sample.depth_mm[shown], "o", color="0.2", markerfacecolor="none")
        panel.set_xticks(np.log([1, 2, 5, 10, 20, 50, 100]))
        panel.set_xticklabels(["1", "2", "5", "10", "20", "50", "100"])
        panel.set_xlabel(tr("frequency C (years)"))
        panel.set_title(f"{sample.duration_min} min", fontsize=10)
    panels[0].set_ylabel(tr("depth (mm)"))
    return figure, title
