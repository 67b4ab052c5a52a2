"""The charts of a scaling analysis."""

from __future__ import annotations

from typing import Any

import numpy as np

from ..base.feedback import Feedback
from ..base.text import tr
from ..base.units import MINUTES_PER_DAY
from ..scaling import moments
from ..scaling.analysis import Analysis, Scaling
from ..scaling.boxes import FITTED_MIN
from ..scaling.lines import log
from ..scaling.structure import describe
from ..series.selection import format_years
from .page import Report
from .panels import BLUE, COLOURS, GREY, ORANGE, label, log_axis, log_x_axis, new_panels, number, positive

_PERIODS_MIN = (10, 60, 360, 1440, 11520)
_RATIOS = (8, 32, 192, 2304)


def scaling_report(analysis: Analysis, feedback: Feedback) -> Report:
    days = analysis.days
    record = analysis.record
    report = Report(days.origin.mark(tr("Scaling of station {station}", station=days.station)))
    report.paragraph(
        tr(
            "Years {years}: {days} days without a gap, at a step of {step} min.",
            years=format_years(days.year),
            days=len(days),
            step=days.step_min,
        )
    )
    if days.origin.credit:
        report.paragraph(days.origin.credit)
    for each in analysis.broken:
        report.paragraph(describe(each, days.station))
    report.paragraph(
        tr("The whole record's figures include the years named above.")
        if analysis.broken
        else tr("No year shows a periodic fault, evenly spread totals or totals in single steps.")
    )
    for done, section in enumerate((_spectrum_and_boxes, _moments, _singularities, _double_trace)):
        feedback.progress(done / 4)
        section(report, analysis)
    report.heading(tr("Year by year"))
    header = ["β", tr("β, short"), tr("β, long"), tr("break (min)"), "D", "qD", "K(2)", "α", "C1", "H"]
    report.table(
        [tr("Year"), *header],
        [
            [year, *(number(value, 0 if name == "break_min" else 2) for name, value in scaling.exponents.items())]
            for year, scaling in [(tr("all"), record), *analysis.years.items()]
        ],
    )
    return report


def _spectrum_and_boxes(report: Report, analysis: Analysis) -> None:
    title = tr("Power spectrum and box counting")
    power = analysis.record.spectrum
    report.heading(title)
    report.paragraph(
        tr(
            "The spectrum's slope β is {beta} up to a day: {short} below a break at {period} min, and {long} above. "
            "A break that moves when the depths are raised to a power η may come from the gauge: {moved}.",
            beta=number(power.beta),
            short=number(power.beta_short),
            period=number(power.break_min, 0),
            long=number(power.beta_long),
            moved="; ".join(f"η = {eta:g}: {number(each.break_min, 0)} min" for eta, each in analysis.powered.items()),
        )
    )
    figure, (left, right) = new_panels("", analysis.days.origin, 2, 3.6)
    left.plot(power.period_min, positive(power.power), "o", color=BLUE, markersize=4)
    period = power.period_min[power.period_min <= MINUTES_PER_DAY]
    beyond = np.log(period / np.nan_to_num(power.break_min, nan=1))
    shape = beyond * np.nan_to_num(np.where(beyond < 0, power.beta_short, power.beta_long), nan=power.beta)
    if np.isfinite(shape).all():
        left.plot(period, np.exp(shape + np.nanmean(log(power.power[-len(period) :]) - shape)), color=ORANGE)
    log_x_axis(left, _PERIODS_MIN)
    log_axis(left)
    label(left, tr("Power spectrum"), tr("period (min)"), tr("power"))
    for boxes, colour in zip(analysis.record.boxes, COLOURS):
        name = f"> {boxes.threshold_mm_h:g} mm/h: D = {number(boxes.dimension)}"
        right.plot(boxes.box_min, positive(boxes.count), "o-", color=colour, markersize=3, label=name)
    right.axvspan(*FITTED_MIN, color="0.9", alpha=0.5, label=tr("fitted range"))
    log_x_axis(right, (*_PERIODS_MIN, 115_200))
    log_axis(right)
    label(right, tr("Box counting"), tr("box (min)"), tr("boxes with rain"))
    report.chart(figure, title)


def _moments(report: Report, analysis: Analysis) -> None:
    title = tr("Trace moments")
    record = analysis.record
    report.heading(title)
    report.paragraph(
        tr(
            "ε is a box's intensity over the mean, and λ is 8 days over the box's length. Straight lines on the left "
            "mean that the rain scales; their slopes are K(q)."
        )
    )
    figure, (left, right) = new_panels("", analysis.days.origin, 2, 3.6)
    for order, colour in zip((0, 0.5, 1.5, 2, 3, 4), COLOURS):
        moment = record.trace.moment[record.trace.order == order][0]
        left.plot(record.ratio, moment, "o-", color=colour, markersize=3, label=f"q = {order:g}")
    log_x_axis(left, _RATIOS)
    log_axis(left)
    label(left, title, "λ", tr("mean of ε to the power q"))
    right.plot(record.trace.order, record.trace.k, "o", color=BLUE, markersize=4, label=tr("observed"))
    orders = np.linspace(0.05, moments.ORDERS[-1], 100)
    _model(right, orders, record.double.universal.k(orders))
    label(right, "K(q)", "q", "K(q)")
    report.chart(figure, title)


def _model(panel: Any, x: np.ndarray, y: np.ndarray) -> None:
    """Drawn within the limits of what was observed."""
    panel.set_ylim(panel.get_ylim())
    panel.plot(x, y, color=ORANGE, label=tr("universal model"))


def _singularities(report: Report, analysis: Analysis) -> None:
    title = tr("Probability distribution and multiple scaling (PD/MS)")
    record = analysis.record
    found = record.singularities
    model = record.double.universal
    sampling_dimension = np.log(len(analysis.days)) / np.log(analysis.days.depth_mm.shape[1])
    report.heading(title)
    report.paragraph(
        tr(
            "The straight end of c(γ) has the slope qD = {order}, the order from which moments diverge, and gives the "
            "support's dimension {dimension}. For that dimension the universal model has qD = {modelled}. A sample "
            "of this size can estimate moments up to the order {sampled}.",
            order=number(found.divergence_order),
            dimension=number(found.support_dimension),
            modelled=number(model.divergence_order(found.support_dimension)),
            sampled=number(model.sampling_order(sampling_dimension), 1),
        )
    )
    figure, (left, right) = new_panels("", analysis.days.origin, 2, 3.6)
    for row, colour in zip(range(1, 21, 4), COLOURS):
        name = f"γ = {moments.SINGULARITIES[row]:.2f}"
        left.plot(record.ratio, found.share[row], "o-", color=colour, markersize=3, label=name)
    log_x_axis(left, _RATIOS)
    log_axis(left)
    label(left, "PD/MS", "λ", tr("share of boxes with ε ≥ λ to the power γ"))
    gamma = moments.SINGULARITIES
    right.plot(gamma, found.codimension, "o", color=BLUE, markersize=4, label=tr("observed"))
    if model.alpha > 0.05:
        _model(right, gamma, model.codimension(gamma))
    right.set_ylim(right.get_ylim())
    right.plot(gamma, found.tail.slope * gamma + found.tail.intercept, "--", color=GREY, label=tr("straight end"))
    label(right, "c(γ)", "γ", "c(γ)")
    report.chart(figure, title)


def _double_trace(report: Report, analysis: Analysis) -> None:
    title = tr("Double trace moments")
    record = analysis.record
    report.heading(title)
    report.paragraph(_universal_parameters(record))
    figure, (left, right) = new_panels("", analysis.days.origin, 2, 3.6)
    for row, colour in zip((0, 4, 9), COLOURS):
        order = moments.DOUBLE_ORDERS[row]
        k = positive(record.double.k[row].round(12))
        straight = moments.is_straight(order)
        left.plot(moments.POWERS, k, "o", color=colour, markerfacecolor="none", markersize=4)
        left.plot(moments.POWERS[straight], k[straight], "o-", color=colour, markersize=4, label=f"q = {order:g}")
    log_x_axis(left, (0.1, 0.3, 1, 3, 10))
    log_axis(left)
    label(left, tr("K(q, η); filled points are fitted"), "η", "K(q, η)")
    years = list(analysis.years)
    for name, shown, colour in (("alpha", "α", BLUE), ("c1", "C1", ORANGE), ("h", "H", GREY)):
        values = [each.exponents[name] for each in analysis.years.values()]
        right.plot(years, values, "o", color=colour, markersize=4, label=shown)
    right.set_xlim(analysis.days.year[0] - 1, analysis.days.year[-1] + 1)
    right.locator_params(axis="x", integer=True)
    right.ticklabel_format(axis="x", useOffset=False)
    label(right, tr("Year by year"), "", "")
    report.chart(figure, title)


def _universal_parameters(record: Scaling) -> str:
    return tr(
        "α = {alpha} (sd {alpha_sd}) and C1 = {c1} (sd {c1_sd}), as means over q from 1.1 to 2.1; H = {h}. "
        "Published for Wrocław in 1997: 0.69, 0.34 and -0.01.",
        alpha=number(record.double.alpha.mean()),
        alpha_sd=number(record.double.alpha.std(ddof=1)),
        c1=number(record.double.c1.mean()),
        c1_sd=number(record.double.c1.std(ddof=1), 3),
        h=number(record.exponents["h"]),
    )
