"""All checks of a network's records."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from ..base.errors import InputError
from ..base.feedback import SILENT, Feedback
from ..base.origin import Origin
from ..base.text import listing, tr
from ..maxima.extract import extract_maxima
from ..maxima.table import Maxima
from ..series.record import Series
from .completeness import maxima_years, series_years
from .days import Days, daily_faults
from .extremes import NEIGHBOURS, Places, maxima_faults, nearest_first
from .faults import series_faults
from .findings import Check, Finding, distinct
from .settings import CheckSettings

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
    stations: Iterable[Series], locate: Locate, settings: CheckSettings = CheckSettings(), feedback: Feedback = SILENT
) -> Checked:
    """Only daily totals and maxima are kept of each series, for comparing it with the others."""
    findings: list[Finding] = []
    years, days, origins = [], {}, []
    quiet = Feedback(is_cancelled=feedback.is_cancelled)

    def inspected() -> Iterator[Series]:
        for series in stations:
            days[series.station] = Days.of(series)
            years.append(series_years(series, days[series.station], settings.least_year_share))
            findings.extend(series_faults(series, settings.envelope_mm, quiet))
            origins.append(series.origin)
            yield series

    try:
        maxima = extract_maxima(inspected(), feedback=quiet)
    except InputError:  # records without rain still have their completeness
        if not days:
            raise
        maxima = None
    places = _placed(list(days), locate, feedback)
    names = list(places)
    xy = np.array([places[name] for name in names])
    for number, (station, own) in enumerate(days.items()):
        feedback.progress(0.8 * number / len(days))
        near, distance_m = nearest_first(station, names, xy, places) if station in places else ([], np.zeros(0))
        neighbours = [days[name] for name in near[: min(2 * NEIGHBOURS, int((distance_m <= settings.radius_m).sum()))]]
        findings.extend(daily_faults(own, neighbours, settings.neighbour_factor))
    if maxima is not None:
        # The series themselves have been held against the envelope.
        findings.extend(maxima_faults(maxima, places, replace(settings, envelope_mm=np.inf), feedback))
    origin = Origin().join(*origins)
    return Checked(list(days), distinct(findings), pd.concat(years, ignore_index=True), maxima, places, days, origin)


def check_maxima(
    maxima: Maxima, locate: Locate, settings: CheckSettings = CheckSettings(), feedback: Feedback = SILENT
) -> Checked:
    stations = list(dict.fromkeys(maxima.station))
    places = _placed(stations, locate, feedback)
    findings = distinct(maxima_faults(maxima, places, settings, feedback))
    return Checked(stations, findings, maxima_years(maxima), maxima, places, {}, maxima.origin)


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
