"""Every scaling diagnostic, for a whole record and for each of its years, and their tables."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ..base.errors import InputError
from ..base.feedback import SILENT, Feedback
from ..base.text import listing, tr
from ..series.record import Series
from ..series.usable import usable_days
from ..series.whole_days import WholeDays
from . import moments
from .boxes import THRESHOLDS_MM_H, BoxCount, count_boxes
from .spectrum import Spectrum, spectrum
from .structure import BrokenYear, analysed_step_min, broken_years_in, describe
from .universal import non_conservation

LEAST_WET_DAYS = 20  # a choice: with fewer, a year gets no exponents
ARTEFACT_POWERS = (0.7, 1.4)  # Licznar (2009), section 5.1: a spectral break that moves under these may be the gauge's
_EXPONENTS = ("beta", "beta_short", "beta_long", "break_min", "box_dimension", "q_d", "k2", "alpha", "c1", "h")


@dataclass(frozen=True)
class Scaling:
    """All scaling diagnostics of one stretch of record."""

    ratio: np.ndarray  # the scale ratio of each box length
    spectrum: Spectrum
    boxes: list[BoxCount]
    singularities: moments.Singularities
    trace: moments.TraceMoments
    double: moments.DoubleTrace

    @property
    def exponents(self) -> dict[str, float]:
        power = self.spectrum
        model = self.double.universal
        k2 = self.trace.at(2)
        values = (
            *(power.beta, power.beta_short, power.beta_long, power.break_min),
            *(self.boxes[0].dimension, self.singularities.divergence_order),
            *(k2, model.alpha, model.c1, non_conservation(power.beta, k2)),
        )
        return dict(zip(_EXPONENTS, values))


@dataclass(frozen=True)
class Analysis:
    """The diagnostics of a whole record and of its years."""

    days: WholeDays
    record: Scaling
    years: dict[int, Scaling]  # those with enough rain
    powered: dict[float, Spectrum]  # of the record raised to a power
    broken: list[BrokenYear]


def scaling_of(days: WholeDays, feedback: Feedback = SILENT) -> Scaling:
    """Compute every diagnostic for these days."""
    cells = moments.WetCells.of(days.depth_mm, days.step_min)
    boxes = []
    for threshold in THRESHOLDS_MM_H:
        feedback.check()
        boxes.append(count_boxes(days, threshold))
    double = moments.double_trace(cells, feedback)
    return Scaling(
        cells.ratio, spectrum(days), boxes, moments.singularities(cells), moments.trace_moments(cells), double
    )


def analyse(series: Series, feedback: Feedback = SILENT) -> Analysis:
    """Analyse the scaling of a series whose step divides an hour, and warn of years with a broken time structure."""
    step_min = analysed_step_min(series)
    if step_min is None:
        raise InputError(
            tr(
                "Station {station} has a step of {steps} min. Scaling needs a step that divides an hour.",
                station=series.station,
                steps=listing(series.observed),
            )
        )
    days = usable_days(series, step_min, LEAST_WET_DAYS, feedback)
    broken = broken_years_in(days, feedback)
    for each in broken:
        feedback.warn(describe(each, series.station))
    record = scaling_of(days, feedback.part(0, 0.4))
    year_of_day = days.year
    years = {}
    distinct = np.unique(year_of_day)
    for done, year in enumerate(distinct):
        part = days.only(year_of_day == year)
        if part.wet_days >= LEAST_WET_DAYS:
            share = feedback.part(0.4, 1).step(done, len(distinct))
            years[int(year)] = scaling_of(part, share)
    return Analysis(days, record, years, {eta: spectrum(days, eta) for eta in ARTEFACT_POWERS}, broken)


def exponent_frame(analysis: Analysis) -> pd.DataFrame:
    """Tabulate the exponents: a row for the whole record, without a year, and then one for each year."""
    days = analysis.days
    rows = []
    year_of_day = days.year
    total_mm = days.total_mm
    for year in (None, *np.unique(year_of_day).tolist()):
        scaling = analysis.record if year is None else analysis.years.get(year)
        within = np.ones(len(days), dtype=bool) if year is None else year_of_day == year
        faults = dict.fromkeys(each.fault.value for each in analysis.broken if each.year == year)
        rows.append(
            {
                "station": days.station,
                "year": year,
                "step_min": days.step_min,
                "days": int(within.sum()),
                "depth_mm": total_mm[within].sum(),
                **(scaling.exponents if scaling else dict.fromkeys(_EXPONENTS, np.nan)),
                "fault": ",".join(faults) or None,
            }
        )
    return days.origin.mark_table(pd.DataFrame(rows).astype({"year": "Int64"}).round(4))


def curve_frame(analysis: Analysis) -> pd.DataFrame:
    """Tabulate the points behind the whole record's charts."""
    frame = pd.concat(
        pd.DataFrame({"station": analysis.days.station, "curve": name, "parameter": float(parameter), "x": x, "y": y})
        for name, parameter, x, y in _curves(analysis)
    )
    return analysis.days.origin.mark_table(frame.dropna(subset=["y"]).astype({"x": float}))


def _curves(analysis: Analysis) -> Iterator[tuple[str, float, np.ndarray, np.ndarray]]:
    record = analysis.record
    for eta, each in {1.0: record.spectrum, **analysis.powered}.items():
        yield "spectrum", eta, each.period_min, each.power
    for boxes in record.boxes:
        yield "box_count", boxes.threshold_mm_h, boxes.box_min, boxes.count
    yield "codimension", np.nan, moments.SINGULARITIES.round(2), record.singularities.codimension
    yield "k", np.nan, record.trace.order, record.trace.k
    for order, row in zip(moments.DOUBLE_ORDERS, record.double.k):
        yield "double_k", order, moments.POWERS, row
