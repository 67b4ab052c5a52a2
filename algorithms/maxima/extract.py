"""Extraction of the maxima table from series: peaks over threshold, or annual maxima."""

from __future__ import annotations

import functools
from collections import defaultdict
from collections.abc import Iterable, Iterator

import numpy as np

from ..base.errors import InputError
from ..base.feedback import SILENT, Feedback
from ..base.origin import Origin
from ..base.parallel import Workers
from ..base.text import listing, tr
from ..base.units import MINUTES_PER_DAY, STANDARD_DURATIONS_MIN
from ..series.coverage import Coverage, coverage
from ..series.reading.summary import yearly_totals
from ..series.record import Series, format_time
from .envelope import warn_of_slight_maxima, warn_of_world_records
from .search import WetSteps, Window, annual_maxima, peaks
from .settings import Sampling, SearchSettings
from .table import Maxima

# A window of few fixed steps seldom frames the heaviest rain. These are KOSTRA's factors, by the number of
# steps (Malitz and Ertel 2015; Licznar and Zaleski 2020, table 7.1).
_STEP_FACTORS = {1: 1.14, 2: 1.07, 3: 1.04, 4: 1.03}
_LEAST_RESOLVING_SHARE = 0.01  # a choice: less of a record than this at a finer step is taken as a stray stamp
# a choice: a longer gap in daily readings is taken as an outage, whose rain was not booked later
_LONGEST_SKIP_MIN = 10 * MINUTES_PER_DAY
_COMPLETE_YEAR_SHARE = 0.9  # a choice: a missing month changes a total by less than one year differs from another

_Row = tuple[str, int, float, int, float, int, float, float]  # in the order of Maxima's fields


class _Warnings:
    """Gathers each warning's stations, so that a thousand like stations give one line."""

    def __init__(self) -> None:
        self._stations: dict[str, list[str]] = defaultdict(list)

    def add(self, message: str, station: str) -> None:
        self._stations[message].append(station)

    def merge(self, other: _Warnings) -> None:
        for message, stations in other._stations.items():
            self._stations[message] += stations

    def lines(self) -> list[str]:
        return [
            tr("{message} Stations: {stations}.", message=message, stations=listing(stations))
            for message, stations in self._stations.items()
        ]


def extract_maxima(
    stations: Iterable[Series],
    settings: SearchSettings = SearchSettings(),
    feedback: Feedback = SILENT,
    workers: Workers = Workers(),
) -> Maxima:
    """Extract every station's maxima for every duration that its time step can give.

    Depths stay as measured; the correction for fixed time steps is returned beside them as `step_factor`. Only one
    series is held in memory at a time, unless `workers` has an executor.
    """
    warnings = _Warnings()
    rows: list[_Row] = []
    origin = Origin()
    search = functools.partial(_search, settings)
    results = (
        workers.map(search, stations, feedback) if workers.executor else (search(each, feedback) for each in stations)
    )
    totals: list[float] = []
    for found, own_warnings, own_origin, total_mm in results:
        rows.extend(found)
        totals += [total_mm] * len(found)
        warnings.merge(own_warnings)
        origin = origin.join(own_origin)
    for line in warnings.lines():
        feedback.warn(line)
    if not rows:
        raise InputError(" ".join([tr("No maxima were found."), *warnings.lines()[:3]]))
    station, *numbers = zip(*rows)
    duration, depth, rank, years, year, start, factor = map(np.array, numbers)
    maxima = Maxima(
        station=np.array(station, dtype=object),
        duration_min=duration,
        depth_mm=depth,
        rank=rank,
        years=years,
        year=year,
        start_min=start,
        step_factor=factor,
        origin=origin,
        yearly_total_mm=np.array(totals),
    )
    warn_of_slight_maxima(maxima, feedback)
    warn_of_world_records(maxima, feedback)
    return maxima


def _search(
    settings: SearchSettings, series: Series, feedback: Feedback
) -> tuple[list[_Row], _Warnings, Origin, float]:
    warnings = _Warnings()
    rows = list(_station_rows(series, settings, warnings, feedback))
    _warn_of_totals_after_gaps(series, rows, warnings)
    return rows, warnings, series.origin, mean_yearly_total_mm(series)


def mean_yearly_total_mm(series: Series) -> float:
    """Return the mean total of the calendar years that are nearly complete, made up for their gaps, or else NaN."""
    covered = coverage(series.observed_intervals)
    share = covered.share * covered.season_days / 365
    complete = share >= _COMPLETE_YEAR_SHARE
    if not complete.any():
        return float("nan")
    return round(float(np.mean(yearly_totals(series, covered.year)[complete] / share[complete])), 1) or float("nan")


def _warn_of_totals_after_gaps(series: Series, rows: list[_Row], warnings: _Warnings) -> None:
    """Warn of maxima that follow a short gap in daily readings: the observer may have booked its rain there."""
    days = series.observed.get(MINUTES_PER_DAY, np.empty((0, 2)))
    resumed = set(days[1:, 0][days[1:, 0] - days[:-1, 1] <= _LONGEST_SKIP_MIN].tolist())
    starts = sorted({int(row[6]) for row in rows if row[6] in resumed})
    if starts:
        warnings.add(
            tr("Maxima that begin right after days without a measurement may be totals of several days."),
            f"{series.station} ({listing((format_time(start)[:10] for start in starts), 3)})",
        )


def _station_rows(series: Series, settings: SearchSettings, warnings: _Warnings, feedback: Feedback) -> Iterator[_Row]:
    for durations, part in _parts(series, settings, warnings):
        steps = WetSteps.of(part)
        covered = coverage(part.observed_intervals)
        search = _peak_rows if settings.sampling is Sampling.PEAKS else _annual_rows
        for duration, rank, years, year, window in search(
            series.station, steps, covered, durations, settings, warnings
        ):
            feedback.check()
            factor = _STEP_FACTORS.get(duration // window.step_min, 1.0)
            yield series.station, duration, window.depth_mm, rank, years, year, float(window.start_min), factor


def _parts(series: Series, settings: SearchSettings, warnings: _Warnings) -> Iterator[tuple[list[int], Series]]:
    """Group the durations by the part of the record whose steps divide them, and warn of the rest."""
    minutes = {step: int(np.diff(spans).sum()) for step, spans in series.observed.items()}
    groups: dict[tuple[int, ...], list[int]] = defaultdict(list)
    for duration in settings.durations_min or STANDARD_DURATIONS_MIN:
        fitting = tuple(step for step in minutes if duration % step == 0)
        enough = sum(minutes[step] for step in fitting) >= _LEAST_RESOLVING_SHARE * sum(minutes.values())
        groups[fitting if enough else ()].append(duration)
    for fitting, durations in groups.items():
        others = listing(step for step in minutes if step not in fitting)
        if not fitting:
            message = tr(
                "Left out, being no multiple of the {step} min step: {durations} min.",
                step=others,
                durations=listing(durations),
            )
            warnings.add(message, series.station)
            continue
        if others:
            message = tr(
                "The step changes within the record. For {durations} min, the part with a step of {step} min "
                "is too coarse: it was not searched, and does not count towards 'years'.",
                durations=listing(durations),
                step=others,
            )
            warnings.add(message, series.station)
        yield durations, series.resolving(durations[0])


_Found = Iterator[tuple[int, int, float, int, Window]]  # duration, rank, years, year


def _peak_rows(
    station: str,
    steps: WetSteps,
    covered: Coverage,
    durations: list[int],
    settings: SearchSettings,
    warnings: _Warnings,
) -> _Found:
    """Yield each duration's N largest windows, where N is the record's length in years unless a count is given."""
    years = round(covered.years, 1)
    count = settings.count or max(int(years + 0.5), 1)
    short = []
    for duration in durations:
        windows = peaks(steps, duration, count, settings.dry_gap_min)
        if len(windows) < count:
            short.append(duration)
        for rank, window in enumerate(windows, start=1):
            yield duration, rank, years, 0, window
    if short:
        warnings.add(
            tr(
                "Fewer wet spells than maxima asked for, at {durations} min; all there are were kept.",
                durations=listing(short),
            ),
            station,
        )


def _annual_rows(
    station: str,
    steps: WetSteps,
    covered: Coverage,
    durations: list[int],
    settings: SearchSettings,
    warnings: _Warnings,
) -> _Found:
    """Yield each duration's largest window in every year that is complete enough."""
    complete = covered.complete(settings.least_year_share)
    partial = covered.year[~complete & (covered.share > 0)]
    if len(partial):
        message = tr(
            "Years with less than {share:.0%} of the season observed give no annual maximum.",
            share=settings.least_year_share,
        )
        warnings.add(message, f"{station} ({listing(partial, 5)})")
    dry: set[int] = set()
    for duration in durations:
        found = annual_maxima(steps, duration, covered.year[complete])
        dry.update(set(covered.year[complete].tolist()) - set(found))
        for year, window in found.items():
            yield duration, 0, np.nan, year, window
    if dry:
        warnings.add(tr("Years without any rain give no annual maximum."), f"{station} ({listing(sorted(dry), 5)})")
