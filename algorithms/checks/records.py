"""All checks of a network's records."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.spatial import cKDTree

from ..base.errors import InputError
from ..base.feedback import SILENT, Feedback
from ..base.origin import Origin
from ..base.text import listing, tr
from ..maxima.extract import extract_maxima
from ..maxima.table import Maxima
from ..series.record import Series
from ..series.settings import Period
from .completeness import maxima_years, series_years
from .days import Days, daily_faults
from .faults import further_faults
from .findings import Check, Finding, distinct
from .screening import screen_maxima
from .series_screening import screen_series
from .settings import CheckSettings
from .typical import NEIGHBOURS, Places

Locate = Callable[[Sequence[str]], Places]  # the places of those of the stations that have one


@dataclass(frozen=True)
class Checked:
    stations: list[str]
    findings: list[Finding]
    years: pd.DataFrame
    maxima: Maxima | None
    places: Places
    days: dict[str, Days]  # empty if only maxima were checked
    origin: Origin

    def station_frame(self) -> pd.DataFrame:
        counted = self.years[self.years["counts"] == 1].groupby("station")
        frame = pd.DataFrame(index=pd.Index(self.stations, name="station"))
        frame["first_year"], frame["last_year"] = (
            self.years.groupby("station")["year"].agg(how) for how in ("min", "max")
        )
        frame["years_counted"] = counted.size()
        frame = frame.astype("Int64")
        frame["years_counted"] = frame["years_counted"].mask(
            frame["first_year"].notna() & frame["years_counted"].isna(), 0
        )
        frame["mean_total_mm"] = counted["total_mm"].mean().round(0)
        found = pd.Series([(each.station, each.check) for each in self.findings], dtype=object).value_counts().to_dict()
        counts = {check.value: [found.get((station, check), 0) for station in self.stations] for check in Check}
        return frame.assign(findings=np.sum(list(counts.values()), axis=0), **counts).reset_index()


def check_series(
    stations: Iterable[Series],
    locate: Locate,
    settings: CheckSettings = CheckSettings(),
    feedback: Feedback = SILENT,
    periods: Sequence[Period] = (),
) -> Checked:
    """Screen series and their maxima as a build does, and add the slower checks and each year's completeness.

    Of each series, only daily totals and maxima are kept, for comparing it with the others. The maxima, the years and
    the comparisons are those of what the screening leaves. `periods` tell the screening what was accepted.
    """
    findings: list[Finding] = []
    years, origins = [], []
    days: dict[str, Days] = {}
    screened_days: dict[str, Days] = {}
    quiet = Feedback(is_cancelled=feedback.is_cancelled)

    def inspected() -> Iterator[Series]:
        for series in stations:
            rest, found = screen_series(series, settings, periods)
            findings.extend([*found, *further_faults(series, settings.hour_limit_mm, quiet)])
            origins.append(series.origin)
            days[series.station] = Days.of(series)
            if rest.observed:
                own = screened_days[series.station] = days[series.station] if rest is series else Days.of(rest)
                years.append(series_years(rest, own, settings.least_year_share))
                yield rest
            else:
                years.append(series_years(series, days[series.station], settings.least_year_share).assign(counts=0))

    try:
        maxima = extract_maxima(inspected(), feedback=quiet)
    except InputError:  # records without rain still have their completeness
        if not days:
            raise
        maxima = None
    places = _placed(list(days), locate, feedback)
    for number, (station, near) in enumerate(_near_stations(screened_days, places, settings.radius_m).items()):
        feedback.progress(0.8 * number / len(days))
        neighbours = [screened_days[name] for name in near]
        findings.extend(daily_faults(screened_days[station], neighbours, settings.neighbour_factor))
    if maxima is not None:
        # The series themselves have been held against the envelope, and more exactly.
        found = _maxima_findings(maxima, places, settings, periods, feedback)
        findings.extend(each for each in found if each.check is not Check.ENVELOPE)
    origin = Origin().join(*origins)
    return Checked(list(days), distinct(findings), pd.concat(years, ignore_index=True), maxima, places, days, origin)


def check_maxima(
    maxima: Maxima,
    locate: Locate,
    settings: CheckSettings = CheckSettings(),
    feedback: Feedback = SILENT,
    periods: Sequence[Period] = (),
) -> Checked:
    """Screen a table of maxima as a build does. `periods` tell the screening what was accepted."""
    stations = list(dict.fromkeys(maxima.station))
    places = _placed(stations, locate, feedback)
    findings = distinct(_maxima_findings(maxima, places, settings, periods, feedback))
    return Checked(stations, findings, maxima_years(maxima), maxima, places, {}, maxima.origin)


def _maxima_findings(
    maxima: Maxima, places: Places, settings: CheckSettings, periods: Sequence[Period], feedback: Feedback
) -> list[Finding]:
    """What would make a build refuse the whole table is here a warning, and a finding at every station."""
    screened = screen_maxima(maxima, places, settings, periods, feedback)
    findings = list(screened.findings)
    for doubt in screened.doubts:
        feedback.warn(doubt.text)
        if doubt.check is not Check.ENVELOPE:
            findings += [Finding(station, doubt.check, detail=doubt.text) for station in dict.fromkeys(maxima.station)]
    return findings


def _near_stations(stations: Iterable[str], places: Places, radius_m: float) -> dict[str, list[str]]:
    """Each station's sixteen nearest others within the radius; none for a station without a position."""
    near: dict[str, list[str]] = {station: [] for station in stations}
    names = [station for station in near if station in places]
    if names:
        xy = np.array([places[name] for name in names])
        for name, found in zip(names, cKDTree(xy).query(xy, 2 * NEIGHBOURS + 1, distance_upper_bound=radius_m)[1]):
            near[name] = [names[index] for index in found if index < len(names) and names[index] != name]
    return near


def _placed(stations: list[str], locate: Locate, feedback: Feedback) -> Places:
    places = locate(stations)
    unplaced = [station for station in stations if station not in places]
    if unplaced and len(stations) > 1:
        feedback.warn(
            tr(
                "Not compared with neighbours, for lack of a position (STATIONS): {stations}.",
                stations=listing(unplaced),
            )
        )
    return places
