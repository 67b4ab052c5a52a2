"""Detection of years whose time structure no rain has: a faulty logger, or totals booked as fine data.

The thresholds were set on faults planted in one Danish gauge; docs/synthetic-series.md gives the results.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from enum import Enum

import numpy as np

from ..base.feedback import SILENT, Feedback
from ..base.text import listing, tr
from ..base.units import MINUTES_PER_DAY
from ..series import intervals
from ..series.record import Series, floor_to
from ..series.whole_days import WholeDays, whole_days
from .moments import WetCells, trace_moments

ANALYSED_STEPS_MIN = (5, 10, 15, 30, 60)
_LEAST_WET_DAYS = 20  # in a year

_LINE_RATIO = 30  # a periodogram of noise exceeds this many times its mean once in e^30 values
_LONGEST_LINE_MIN = 240  # the daily cycle of rain has harmonics at longer periods
_NEIGHBOURS = 200  # the frequencies from which a line's background is estimated

_EVEN_K2 = 0.008  # K(2) is 0 where totals are spread evenly
_LEAST_MONTH_MM = 10
_LEAST_MONTH_WET_DAYS = 5
_LUMPED_K2 = 0.95  # K(2) is 1 where each total sits in one step


class Fault(Enum):
    PERIODIC = "periodic"
    SPREAD = "spread"
    LUMPED = "lumped"


@dataclass(frozen=True)
class BrokenYear:
    year: int
    fault: Fault
    start_min: int  # of the days concerned
    end_min: int
    description: str

    @classmethod
    def of(cls, days: WholeDays, fault: Fault, description: str) -> BrokenYear:
        start_min = int(days.start_min[0])
        end_min = int(days.start_min[-1]) + MINUTES_PER_DAY
        return cls(int(days.year[0]), fault, start_min, end_min, description)


def analysed_step_min(series: Series) -> int | None:
    """Return the finest of `ANALYSED_STEPS_MIN` that half of the sub-daily record can give, or None."""
    minutes = {step: int(np.diff(spans).sum()) for step, spans in series.observed.items() if 60 % step == 0}
    for step in ANALYSED_STEPS_MIN if minutes else ():
        if 2 * sum(length for own, length in minutes.items() if step % own == 0) >= sum(minutes.values()):
            return step
    return None


def broken_years(series: Series, feedback: Feedback = SILENT) -> list[BrokenYear]:
    """Check each year at the finest step that it has. Steps above an hour cannot be judged, and pass."""
    steps = {next((step for step in ANALYSED_STEPS_MIN if step % own == 0), 0) for own in series.observed} - {0}
    found: list[BrokenYear] = []
    judged: set[int] = set()
    for step in sorted(steps):
        days = whole_days(series, step)
        days = days.only(~np.isin(days.start_min // MINUTES_PER_DAY, list(judged)))
        judged.update((days.start_min // MINUTES_PER_DAY).tolist())
        found += broken_years_in(days, feedback)
    return sorted(found, key=lambda each: each.start_min)


def broken_years_in(days: WholeDays, feedback: Feedback = SILENT) -> list[BrokenYear]:
    """Check each calendar year of these days for evenly spread totals, periodic faults and lumped totals."""
    found: list[BrokenYear] = []
    years = days.year
    for year in np.unique(years):
        feedback.check()
        part = days.only(years == year)
        if not days.interpolated:  # a traced chart is even between its break points by its nature
            found += _spread(part)
        if part.wet_days >= _LEAST_WET_DAYS:
            found += [*_periodic(part), *_lumped(part)]
    return found


def _periodic(days: WholeDays) -> Iterator[BrokenYear]:
    """Report a sharp line in the year's spectrum.

    Three signals are searched: the depths; their square roots, which one cloudburst cannot dominate; and wet or dry,
    which shows false tips and lost steps best.
    """
    signals = days.depth_mm, np.sqrt(days.depth_mm), days.depth_mm > 0
    ratio = np.max([_over_background(days, values) for values in signals], axis=0)
    span_min = (days.number[-1] + 1) * MINUTES_PER_DAY
    ratio[: span_min // _LONGEST_LINE_MIN + 1] = 0
    if ratio.max() < _LINE_RATIO:
        return
    # The lines are harmonics of the fault's period, which is the first lag at which all are in phase again.
    in_phase = np.fft.irfft(np.where(ratio >= _LINE_RATIO / 2, ratio, 0))
    lags = np.flatnonzero(in_phase[1 : len(in_phase) // 2] >= 0.9 * in_phase[0]) + 1
    period_min = lags[0] * days.step_min if len(lags) else span_min / ratio.argmax()
    description = tr(
        "a pattern repeats every {period:.0f} min: its spectral line is {ratio:.0f} times the background",
        period=period_min,
        ratio=ratio.max(),
    )
    yield BrokenYear.of(days, Fault.PERIODIC, description)


def _over_background(days: WholeDays, values: np.ndarray) -> np.ndarray:
    """Return the periodogram of (day, step) values, divided by its local background."""
    signal = np.zeros((days.number[-1] + 1, values.shape[1]))
    signal[days.number] = values - values.mean()
    power = np.abs(np.fft.rfft(signal.ravel())) ** 2
    groups = np.array_split(power, max(len(power) // _NEIGHBOURS, 1))
    # Noise's periodogram is exponential, with a median of ln 2 times the mean; lines do not move a median.
    background = np.repeat([np.median(group) / np.log(2) for group in groups], [len(group) for group in groups])
    return power / np.maximum(background, 1e-6 * power.mean() + 1e-300)


def _spread(days: WholeDays) -> Iterator[BrokenYear]:
    """Report runs of months in which neighbouring steps are equal, so that K(2) vanishes at the finest scale."""
    month = floor_to("M", days.start_min).astype(np.int64) % 12 + 1
    flat = {}
    for each in np.unique(month):
        part = days.only(month == each)
        if part.wet_days >= _LEAST_MONTH_WET_DAYS and part.depth_mm.sum() >= _LEAST_MONTH_MM:
            k2 = finest_k2(part.depth_mm.ravel())
            if k2 < _EVEN_K2:
                flat[int(each)] = k2
    for first, end in intervals.runs(np.isin(np.arange(13), list(flat))):
        description = tr(
            "totals look spread evenly over their steps in months {months}: K(2) at the finest scale is {k2:.3f}",
            months=listing(range(first, end)),
            k2=min(flat[each] for each in range(first, end)),
        )
        yield BrokenYear.of(days.only((month >= first) & (month < end)), Fault.SPREAD, description)


def finest_k2(depth_mm: np.ndarray) -> float:
    """Return the lowest K(2) between single steps and boxes of m = 2 or 3 steps, wherever the boxes begin.

    K(2) = ln(m sum(step^2) / sum(box^2)) / ln m.

    >>> finest_k2(np.array([0, 2, 2, 2, 0, 0.0])), finest_k2(np.array([0, 6, 0, 0, 0, 0.0]))
    (0.0, 1.0)
    """
    boxed = ((size, np.roll(depth_mm, shift).reshape(-1, size).sum(axis=1)) for size in (2, 3) for shift in range(size))
    squares = float(np.sum(depth_mm**2))
    return min(max(float(np.log(size * squares / np.sum(sums**2)) / np.log(size)), 0.0) for size, sums in boxed)


def _lumped(days: WholeDays) -> Iterator[BrokenYear]:
    """Report a year whose K(2) is near 1, the value that it has when every day's rain is in one step."""
    k2 = float(trace_moments(WetCells.of(days.depth_mm, days.step_min), np.array([2.0])).k[0])
    if k2 > _LUMPED_K2:
        description = tr("totals or spikes sit in single steps: K(2) is {k2:.2f}, of 1 at most", k2=k2)
        yield BrokenYear.of(days, Fault.LUMPED, description)


def describe(broken: BrokenYear, station: str) -> str:
    return tr(
        "Station {station}, {year}: {description}.", station=station, year=broken.year, description=broken.description
    )
