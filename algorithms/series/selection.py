"""One station out of many, and some of its years."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import islice

import numpy as np

from ..base.errors import InputError
from ..base.text import listing, tr
from . import intervals
from .record import Series, calendar_year, to_minutes

_NAMED_STATIONS = 5


def one_station(stations: Iterable[Series], station: str) -> Series:
    """Return the station of this id or, without an id, the only one."""
    stations = iter(stations)
    seen = []
    for series in stations:
        seen.append(series.station)
        if series.station == station:
            return series
        if not station:
            seen += [each.station for each in islice(stations, _NAMED_STATIONS - 1)]
            if len(seen) == 1:
                return series
            raise InputError(
                tr(
                    "The files hold several stations, among them {stations}. Name one in 'Station' (STATION).",
                    stations=listing(seen),
                )
            )
    raise InputError(
        tr("The files have no station '{station}'. They have: {stations}.", station=station, stations=listing(seen))
    )


def parse_years(text: str, label: str) -> tuple[int, ...]:
    """Return the years of a list that may hold ranges.

    >>> parse_years("2005; 1998 - 2000", "Years")
    (1998, 1999, 2000, 2005)
    """
    years: set[int] = set()
    for word in filter(None, re.split(r"[,;\s]+", re.sub(r"\s*[-–]\s*", "-", text))):
        found = re.fullmatch(r"([12]\d{3})(?:-([12]\d{3}))?", word)
        span = range(int(found[1]), int(found[2] or found[1]) + 1) if found else range(0)
        if not span:
            raise InputError(
                tr(
                    "{label}: '{word}' is not a year or a range of years. Write a list such as 1998-2003,2005.",
                    label=label,
                    word=word,
                )
            )
        years.update(span)
    return tuple(sorted(years))


def format_years(years: Iterable[int]) -> str:
    """Return the years as a list with ranges, as `parse_years` reads it.

    >>> format_years([2005, 1998, 1999, 2000])
    '1998-2000,2005'
    """
    distinct = np.unique(np.array(list(years), dtype=np.int64))
    spans = intervals.union(distinct, distinct + 1)
    return ",".join(str(first) if end - first == 1 else f"{first}-{end - 1}" for first, end in spans)


def in_years(series: Series, years: Sequence[int]) -> Series:
    """Return the steps that begin in these years; the whole series if none is named."""
    if not years:
        return series
    wanted = np.array(years) - 1970
    # A gauge read at 06:00 ends its year at 06:00 too.
    lag = int(series.start_min[0] % series.step_min[0]) if len(series.start_min) else 0
    kept = lag + intervals.union(*(to_minutes((wanted + each).astype("datetime64[Y]")) for each in (0, 1)))
    observed = {
        step: intervals.difference(spans, intervals.difference(spans, kept)) for step, spans in series.observed.items()
    }
    observed = {step: spans for step, spans in observed.items() if len(spans)}
    if not observed:
        first, last = calendar_year(series.observed_intervals.ravel()[[0, -1]] - [0, 1])
        raise InputError(
            tr(
                "Station {station} has no record in {years}. It runs from {first} to {last}.",
                station=series.station,
                years=format_years(years),
                first=first,
                last=last,
            )
        )
    keep = intervals.contains(kept, series.start_min)
    return replace(
        series,
        start_min=series.start_min[keep],
        step_min=series.step_min[keep],
        depth_mm=series.depth_mm[keep],
        observed=observed,
    )
