"""What the log says about each file and station, and the totals that betray a wrong unit."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

import numpy as np

from ...base.errors import InputError
from ...base.feedback import Feedback
from ...base.text import listing, tr
from ...base.units import MINUTES_PER_DAY
from ..coverage import coverage
from ..record import Series, calendar_year, format_time
from ..settings import Kind
from .rows import Reading

_FULL_YEAR_DAYS = 330
# Inches read as millimetres give less than the first; tenths, or a counter read as depths, more than the second.
_LEAST_YEAR_MM = 100
_MOST_YEAR_MM = 4500
_DAYS_TO_JUDGE_DRY = 150
_DAYS_TO_JUDGE_WET = 90


def describe_file(name: str, title: str, encoding: str, readings: Iterable[Reading], stations: Iterable[str]) -> str:
    """Return the log's line on how a file was read."""
    readings = list(readings)
    return tr(
        "{name}: {format} ({encoding}); unit: {unit}; {stamps}; {zone}; stations: {stations}.",
        name=name,
        format=title,
        encoding=encoding,
        unit=listing(dict.fromkeys(each.unit for each in readings)),
        stamps=listing(dict.fromkeys(map(_convention, readings))),
        zone=listing(dict.fromkeys(map(_zone, readings))),
        stations=listing(stations, 3),
    )


def several_steps_warning(name: str, rows: Iterable[int]) -> str:
    return tr(
        "{name}: depths marked as the total of several steps were read as gaps: rows {rows}.",
        name=name,
        rows=listing(rows),
    )


def _convention(reading: Reading) -> str:
    if reading.kind is Kind.TIPS:
        return tr("each row is a tip")
    if reading.kind is Kind.COUNTER:
        return tr("rows are a counter's readings")
    if reading.kind is Kind.PLUVIOGRAPH:
        return tr("rows are break points of a trace")
    if reading.dates_only:
        return tr("a date names its day")
    return tr("stamps mark the start of the step") if reading.at_start else tr("stamps mark the end of the step")


def _zone(reading: Reading) -> str:
    if reading.zone in ("", "UTC"):
        return reading.zone or tr("time zone not stated, times kept as written")
    return tr("times converted from {zone} to UTC", zone=reading.zone)


def yearly_totals(series: Series, years: np.ndarray) -> np.ndarray:
    """Return each year's rain, in mm.

    A step counts for the year in which it begins.
    """
    return np.diff(
        np.r_[0, np.cumsum(series.depth_mm)][
            np.searchsorted(calendar_year(series.start_min), np.r_[years, years[-1] + 1])
        ]
    )


def describe_station(series: Series) -> str:
    """Return the log's line on a station: its step, period, gaps and yearly totals."""
    observed = series.observed_intervals
    covered = coverage(observed)
    gaps = observed[1:, 0] - observed[:-1, 1]
    totals = zip(covered.year, yearly_totals(series, covered.year), covered.share)
    text = tr(
        "Station {station}: step {steps} min, {first} to {last}, {years:.1f} years observed, {total:.1f} mm in all.",
        station=series.station,
        steps=listing(series.observed),
        first=format_time(observed[0, 0]),
        last=format_time(observed[-1, 1]),
        years=covered.years,
        total=float(np.sum(series.depth_mm)),
    )
    text += " " + tr(
        "Gaps: {count}, of {days:.1f} days. Yearly totals (mm): {totals}.",
        count=len(gaps),
        days=gaps.sum() / MINUTES_PER_DAY,
        totals=listing((f"{year}: {total:.0f}" for year, total, share in totals if share > 0), 200),
    )
    if covered.season_days < _FULL_YEAR_DAYS:
        text += " " + tr("Its season is {days} days a year; years count seasons.", days=covered.season_days)
    return text


def unlikely_year_mm(series: Series) -> float | None:
    """Return the record's rain a year, if that is outside what nearly all climates have."""
    days = sum(np.diff(spans).sum() for spans in series.observed.values()) / MINUTES_PER_DAY
    year_mm = float(series.depth_mm.sum() / max(days, _DAYS_TO_JUDGE_WET) * 365.25)
    return year_mm if year_mm > _MOST_YEAR_MM or (year_mm < _LEAST_YEAR_MM and days >= _DAYS_TO_JUDGE_DRY) else None


def judge_totals(series: Series, readings: Sequence[Reading], feedback: Feedback) -> None:
    """Warn of a yearly total that hardly any climate has. Refuse it if it betrays an unstated unit."""
    year_mm = unlikely_year_mm(series)
    if year_mm is None:
        return
    is_assumed = all(each.unit == tr("mm (assumed)") for each in readings) and len(series.depth_mm) > 0
    is_whole, has_tenths, has_hundredths = (
        np.allclose(series.depth_mm, series.depth_mm.round(digits), rtol=0, atol=1e-9) for digits in range(3)
    )
    may_be_inches = any(each.may_be_inches for each in readings) or (is_assumed and has_hundredths and not has_tenths)
    if may_be_inches and year_mm < _LEAST_YEAR_MM:
        raise InputError(
            tr(
                "Station {station}: its file states no unit, and {depth:.0f} a year looks like inches rather than "
                "millimetres. Set 'Unit' (SERIES_UNIT).",
                station=series.station,
                depth=year_mm,
            )
        )
    if is_assumed and is_whole and year_mm > _MOST_YEAR_MM:
        raise InputError(
            tr(
                "Station {station}: its file states no unit, and whole numbers that come to {depth:.0f} a year look "
                "like tenths or tips rather than millimetres. Set 'Unit' (SERIES_UNIT) or 'Depth of a tip' "
                "(TIP_DEPTH).",
                station=series.station,
                depth=year_mm,
            )
        )
    feedback.warn(
        tr(
            "Station {station}: its rain comes to {depth:.0f} mm a year, which hardly any climate has. Check 'Unit' "
            "(SERIES_UNIT) and 'Rows are' (SERIES_KIND), and look for faults with 'Check records'.",
            station=series.station,
            depth=year_mm,
        )
    )
