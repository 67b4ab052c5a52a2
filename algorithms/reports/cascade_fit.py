"""A fitted cascade as a table and as charts."""

from __future__ import annotations

import numpy as np
import pandas as pd

from ..base.feedback import Feedback
from ..base.origin import Origin
from ..base.text import tr
from ..cascades.canonical_fit import Forcing, observed_tau
from ..cascades.cascade_file import parameter_rows
from ..cascades.ensemble import random_for
from ..cascades.fit import Fit
from ..cascades.microcanonical_fit import HALF_TOLERANCE, Breakdown, beta_shape
from ..cascades.model import Canonical, Forced, Microcanonical
from ..cascades.settings import BLOCK_STEPS, PARENTS_MIN, STEP_MIN, UNITS_PER_MM, Generator
from ..cascades.wroclaw import wroclaw
from ..scaling.lines import fit_line, log
from .page import Report
from .panels import BLUE, GREY, ORANGE, label, log_x_axis, new_panels, number, positive

_DRAWN_BLOCKS = 5000


def parameter_frame(fit: Fit) -> pd.DataFrame:
    cascade = fit.cascade
    frame = pd.DataFrame(parameter_rows(cascade))
    frame.insert(0, "generator", cascade.generator.value)
    return cascade.origin.mark_table(frame)


def fit_report(fit: Fit, feedback: Feedback) -> Report:
    cascade = fit.cascade
    model = fit.cascade.model
    origin = fit.cascade.origin
    report = Report(origin.mark(tr("Cascade of station {station}", station=cascade.calibration.station)))
    report.paragraph(
        tr(
            "Generator: {generator}. Fitted to {count} wet blocks of 1280 min from {years}. "
            "Run 'Judge cascade' on other years before relying on it.",
            generator=cascade.generator.label,
            count=len(fit.blocks_mm),
            years=cascade.calibration.years,
        )
    )
    if cascade.origin.credit:
        report.paragraph(cascade.origin.credit)
    drawn_mm = _drawn(fit)
    feedback.progress(0.2)
    if isinstance(model, Microcanonical):
        _levels(report, fit.blocks_mm, model, origin)
        feedback.progress(0.5)
        _weights(report, fit.blocks_mm, drawn_mm, origin, feedback)
    else:
        _moments(report, fit.blocks_mm, drawn_mm, model, origin)
    report.heading(tr("Parameters"))
    rows = parameter_rows(cascade)
    report.table(list(rows[0]), [[f"{value:g}" for value in row.values()] for row in rows])
    return report


def _drawn(fit: Fit) -> np.ndarray:
    """Disaggregate the observed totals with the fitted cascade, as (block, step)."""
    total_mm = fit.blocks_mm.sum(axis=1)
    total_mm = np.tile(total_mm, max(_DRAWN_BLOCKS // len(total_mm), 1))
    block, step, units = fit.cascade.disaggregate(total_mm, random_for(0))
    drawn_mm = np.zeros((len(total_mm), BLOCK_STEPS))
    drawn_mm[block, step] = units / UNITS_PER_MM
    return drawn_mm


def _levels(report: Report, blocks_mm: np.ndarray, model: Microcanonical, origin: Origin) -> None:
    title = tr("How parents split")
    breakdowns = [Breakdown.of(blocks_mm, level) for level in range(len(PARENTS_MIN))]
    p0 = np.array([np.mean(each.share == 0) for each in breakdowns])
    a = np.array([beta_shape(each.shared) for each in breakdowns])
    laws = (fit_line(np.log(np.array(PARENTS_MIN) / (2 * STEP_MIN)), log(values)) for values in (p0, a))
    p0_law, a_law = (
        f"{number(np.exp(law.intercept), 4)} k^{number(law.slope, 3)} (r² {number(law.r2)})" for law in laws
    )
    report.heading(title)
    report.paragraph(
        tr(
            "p0 is the share of wet parents whose rain is all in one half, and a the shape of a beta distribution for "
            "the rest. As power laws of k, a half's length in steps: p0 = {p0} and a = {a}. The cascade uses each "
            "level's own values.",
            p0=p0_law,
            a=a_law,
        )
    )
    published = parameter_rows(wroclaw(Generator.BETA))
    figure, (left, right) = new_panels("", origin, 2, 3.6)
    if any(len(splits) > 1 for splits in model.levels):
        for end, name, marker in ((0, tr("lightest class"), "v:"), (-1, tr("heaviest class"), "^:")):
            left.plot(PARENTS_MIN, [splits[end].p0 for splits in model.levels], marker, color=ORANGE, label=name)
    for panel, key, values in ((left, "p0", p0), (right, "a", a)):
        panel.plot(PARENTS_MIN, values, "o-", color=BLUE, label=tr("all parents"))
        panel.plot(PARENTS_MIN, [row[key] for row in published], "--", color=GREY, label="Wrocław")
        log_x_axis(panel, PARENTS_MIN)
        label(panel, key, tr("parent (min)"), key)
    report.chart(figure, title)


def _weights(report: Report, blocks_mm: np.ndarray, drawn_mm: np.ndarray, origin: Origin, feedback: Feedback) -> None:
    title = tr("The first half's share, W")
    report.heading(title)
    report.paragraph(tr("Bars: observed. Line: drawn from the cascade. W of exactly 0, 0.5 and 1 is left out."))
    figure, axes = new_panels("", origin, 4, 5.2, rows=2)
    edges = np.linspace(0, 1, 26)
    for level, panel in enumerate(axes):
        feedback.check()
        for blocks, style in ((blocks_mm, {"fill": True, "color": "#a9c4e4"}), (drawn_mm, {"color": ORANGE})):
            share = Breakdown.of(blocks, level).shared
            share = share[share < 0.5 - HALF_TOLERANCE]
            counts = np.histogram(np.r_[share, 1 - share], edges)[0]
            panel.stairs(counts / max(counts.mean(), 1e-9), edges, **style)
        panel.locator_params(nbins=4)
        label(panel, tr("{duration} min", duration=PARENTS_MIN[level]), "W", "" if level % 4 else tr("density"))
    report.chart(figure, title)


def _moments(
    report: Report, blocks_mm: np.ndarray, drawn_mm: np.ndarray, model: Canonical | Forced, origin: Origin
) -> None:
    title = tr("Moments and forcing")
    orders = np.arange(9) / 2
    forcing = Forcing.of(blocks_mm)
    report.heading(title)
    report.paragraph(
        tr(
            "τ(q) is the slope of log2 of the sum of depths to the power q, over the levels. The fit uses q = 0 "
            "and q = 2. On the right, beta is estimated in bins of the blocks' totals."
        )
    )
    figure, (left, right) = new_panels("", origin, 2, 3.6)
    left.plot(orders, observed_tau(blocks_mm, orders.tolist()), "o", color=BLUE, label=tr("observed"))
    left.plot(orders, observed_tau(drawn_mm, orders.tolist()), color=ORANGE, label=tr("generated"))
    label(left, "τ(q)", "q", "τ(q)")
    total_mm = np.geomspace(0.3, 100, 50)
    right.plot(positive(forcing.total_mm), forcing.beta, "o", color=BLUE, label=tr("observed"))
    right.plot(total_mm, model.beta_of(total_mm), color=ORANGE, label=tr("fitted"))
    log_x_axis(right, (0.3, 1, 3, 10, 30, 100))
    label(right, "beta", tr("block's total (mm)"), "beta")
    report.chart(figure, title)
