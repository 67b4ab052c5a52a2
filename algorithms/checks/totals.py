"""Faults that a series' daily totals show against its own other years: a dead gauge, and a change of unit."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ..base.text import tr
from ..series import intervals
from .days import Days
from .findings import Check, Finding, times_text

_YEAR_DAYS = 365
# In a temperate climate that is three months without a drop, which none of Poland's 1,115 real records has.
_DEAD_WET_DAYS, _DEAD_MM = 40, 100.0

# The variance of the log of a year's total is that of the climate, plus that of a sum of so many wet days, each with
# a squared coefficient of variation of 2.
_CLIMATE_VARIANCE, _WET_DAY_VARIANCE = 0.15**2, 3.0
# For a gross and for a doubtful year: the least factor, and the least number of standard deviations.
_GROSS, _DOUBTFUL = (np.log(2.5), 4.5), (np.log(1.9), 3.5)
_SAME_UNIT = np.log(3)
_FEWEST_WET_DAYS = 20  # expected in a year, for it to be judged
_MIDDLING_YEAR_MM = 700.0  # about the mean over the world's land
_CLEARLY_LIKELIER = np.log(3.3)  # nearer to that, for a minority of years to outweigh the majority


def _calendar(days: Days) -> tuple[np.ndarray, np.ndarray]:
    """Each day's month since January 1970, and its month of the year from 0."""
    first, last = np.array([days.first_day, days.first_day + len(days.depth_mm)], "datetime64[D]").astype(
        "datetime64[M]"
    )
    months = np.arange(first, last + np.timedelta64(2, "M"))
    edges = np.clip(months.astype("datetime64[D]").astype(np.int64) - days.first_day, 0, len(days.depth_mm))
    number = months[:-1].astype(np.int64)
    return np.repeat(number, np.diff(edges)), np.repeat(number % 12, np.diff(edges))


def _monthly_mean(values: np.ndarray, season: np.ndarray) -> np.ndarray:
    return np.asarray(np.bincount(season, values, 12) / np.maximum(np.bincount(season, minlength=12), 1))


def dead_spells(days: Days) -> Iterator[Finding]:
    """Find dry spells in which the station's own climate has 40 wet days and 100 mm: zeros that stand for a gap.

    The climate is that of each month of the year, so a dry season is no fault. It is taken outside the dry spells of
    a year or more, so that a gauge which was dead for most of its record does not pass for a desert's.
    """
    observed = np.flatnonzero(~np.isnan(days.depth_mm))
    depth_mm = days.depth_mm[observed]
    spells = intervals.runs(depth_mm == 0)
    spells = spells[np.diff(spells)[:, 0] >= _DEAD_WET_DAYS]
    if not len(spells):
        return
    if len(observed) >= _YEAR_DAYS and not depth_mm.any():
        yield replace(
            days.finding(Check.DEAD, 0, len(days.depth_mm), tr("it never shows any rain")), depth_mm=0.0, left_out=True
        )
        return
    season = _calendar(days)[1][observed]
    alive = ~intervals.contains(spells[np.diff(spells)[:, 0] >= _YEAR_DAYS], np.arange(len(observed)))
    wet_share, day_mm = (_monthly_mean(each[alive], season[alive]) for each in (depth_mm > 0, depth_mm))
    for first, stop in spells:
        wet_days = wet_share[season[first:stop]].sum()
        if wet_days >= _DEAD_WET_DAYS and day_mm[season[first:stop]].sum() >= _DEAD_MM:
            detail = tr(
                "no rain in {days} days, of which {wet:.0f} are usually wet; they count as a gap",
                days=stop - first,
                wet=wet_days,
            )
            finding = days.finding(Check.DEAD, observed[first], observed[stop - 1] + 1, detail)
            yield replace(finding, depth_mm=0.0, left_out=True)


def unlike_years(days: Days) -> Iterator[Finding]:
    """Find runs of calendar years whose rain is far from that of the station's other years.

    A year's total is taken over what its observed days usually bring, so part-years are judged fairly. A wrong unit
    scales every wet day, whereas one storm or one false value does not, so the upper quartile of the wet days must be
    off too. Months next to a gross run that are off the same way join it, since a unit need not change at New Year.
    """
    observed = np.flatnonzero(~np.isnan(days.depth_mm))
    if len(observed) < _YEAR_DAYS or not days.depth_mm[observed].any():
        return
    depth_mm = days.depth_mm[observed].astype(float)
    month, season = (each[observed] for each in _calendar(days))
    year = month // 12 - month[0] // 12
    total_mm = np.bincount(year, depth_mm)
    # The seasons' shares, with each year scaled to its own mean so that none outweighs the others.
    share = _monthly_mean(depth_mm * (np.bincount(year) / np.maximum(total_mm, 1e-9))[year], season)
    usual_days = np.bincount(year, share[season])
    wet_days = np.bincount(year, _monthly_mean(depth_mm > 0, season)[season])
    judged = np.flatnonzero((usual_days >= _YEAR_DAYS / 4) & (wet_days >= _FEWEST_WET_DAYS) & (total_mm > 0))
    if len(judged) < 2:
        return
    level = np.log(total_mm[judged] / usual_days[judged] * _YEAR_DAYS)
    usual = _usual_level(level)
    excess = level - usual
    sound = np.abs(excess) < _SAME_UNIT
    scatter = np.sqrt(_CLIMATE_VARIANCE + _WET_DAY_VARIANCE / wet_days[judged])
    if sound.sum() >= 8:
        scatter = np.maximum(scatter, 1.4826 * np.median(np.abs(excess[sound])))
    gross, doubtful = (np.maximum(least, errors * scatter) for least, errors in (_GROSS, _DOUBTFUL))
    month_mm, usual_mm = (
        np.bincount(month - month[0], each) for each in (depth_mm, share[season] * np.exp(usual) / _YEAR_DAYS)
    )
    cut = _months_in_tenths(depth_mm, month - month[0], month_mm, usual_mm)
    marks = {(1, True): cut}
    if (np.abs(excess) > doubtful).any():
        quartile = np.log([np.quantile(depth_mm[(year == each) & (depth_mm > 0)], 0.75) for each in judged])
        quartile -= np.median(quartile[sound])
        year_of_month = (month[0] + np.arange(len(month_mm))) // 12 - month[0] // 12
        for sign in (1, -1):
            scaled = sign * quartile > sign * excess / 2
            # A gauge that is all but dead has little rain, however large its few readings are.
            false = (sign * excess > gross) & (scaled | (excess < -gross - np.log(2)))
            alike = sign * month_mm >= sign * usual_mm * 2.5**sign
            marked = np.isin(year_of_month, judged[false]) | (cut & (sign > 0))
            marks[sign, True] = _widened(marked, alike)
            marks[sign, False] = np.isin(year_of_month, judged[(sign * excess > doubtful) & ~false & scaled])
    for (_, left_out), marked in marks.items():
        for first, stop in intervals.runs(marked):
            inside = observed[(month - month[0] >= first) & (month - month[0] < stop)]
            if len(inside):
                depth, expected = month_mm[first:stop].sum(), max(usual_mm[first:stop].sum(), 0.1)
                detail = tr(
                    "{depth:.0f} mm is {times} the {usual:.0f} mm that the other years bring in that time",
                    depth=depth,
                    times=times_text(depth / expected),
                    usual=expected,
                )
                finding = days.finding(Check.OWN_YEARS, inside[0], inside[-1] + 1, detail)
                yield replace(finding, depth_mm=depth, left_out=left_out, factor=depth / expected)


def _usual_level(level: np.ndarray) -> float:
    """The median log total of the years that have the right unit.

    Those are the most years that lie within a factor of 3 of one, unless another group of a quarter of the years has a
    far likelier total.
    """
    together = np.abs(level[:, None] - level) < _SAME_UNIT
    size = together.sum(axis=1)
    if size.min() == len(level):
        return float(np.median(level))
    centre = np.array([np.median(level[members]) for members in together])
    oddness = np.abs(centre - np.log(_MIDDLING_YEAR_MM)) + _CLEARLY_LIKELIER * (size < size.max())
    return float(centre[np.where(size >= min(len(level) / 4, size.max()), oddness, np.inf).argmin()])


def _months_in_tenths(
    depth_mm: np.ndarray, month: np.ndarray, month_mm: np.ndarray, usual_mm: np.ndarray
) -> np.ndarray:
    """Mark the months with four times the usual rain in which all of six wet days or more are whole numbers.

    A flood can bring that much, but not in whole millimetres at a gauge that otherwise reads tenths.
    """
    wet = depth_mm > 0
    whole = wet & (np.abs(depth_mm - depth_mm.round()) < 1e-3)
    wet_days, whole_days = np.bincount(month, wet), np.bincount(month, whole)
    marked = (month_mm > 4 * usual_mm) & (wet_days >= 6) & (whole_days == wet_days)
    return np.asarray(marked & (whole_days[~marked].sum() < 0.3 * wet_days[~marked].sum()))


def _widened(marked: np.ndarray, alike: np.ndarray) -> np.ndarray:
    """Mark also the `alike` months that an unbroken row of such months joins to a marked one."""
    widened = np.zeros(len(marked), dtype=bool)
    for first, stop in intervals.runs(marked | alike):
        widened[first:stop] = marked[first:stop].any()
    return widened
