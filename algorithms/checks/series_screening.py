"""The screening of series, before their maxima are searched: what is grossly wrong becomes a gap.

Each series is judged by itself as it is read, so none is held in memory or read twice, and `extractmaxima`, which
knows no positions, gives the same maxima as a build. The neighbours have their say afterwards, on the maxima.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

import numpy as np

from ..base.errors import InputError
from ..base.feedback import SILENT, Feedback
from ..base.parallel import Workers
from ..base.units import WORLD_RECORD_MM
from ..maxima.extract import extract_maxima
from ..maxima.settings import SearchSettings
from ..maxima.table import Maxima
from ..series import intervals
from ..series.combine import cut
from ..series.reading.rejected import names_station
from ..series.record import Series
from ..series.settings import Period
from .days import Days
from .faults import beyond_envelope, spikes, stuck
from .findings import Check, Finding, distinct
from .screening import left_out_line
from .settings import CheckSettings
from .totals import dead_spells, unlike_years
from .verdicts import rejection, ruled_rows, without_rejected


def screen_series(
    series: Series, settings: CheckSettings = CheckSettings(), periods: Sequence[Period] = ()
) -> tuple[Series, list[Finding]]:
    """Return the series with gaps in place of its gross faults, and all that was found.

    Each check sees what the ones before it left. Time in the accepted ones of `periods` is neither cut nor named.
    Rain between the world records and a lower envelope that was set stays here, and leaves with its maxima.
    """
    spans = [
        (each.start_min, each.end_min)
        for each in periods
        if each.accepted and not each.whole_record and names_station(each, series.station)
    ]
    accepted = intervals.union(*np.array(spans, dtype=np.int64).reshape(-1, 2).T)
    hour_limit_mm = max(settings.hour_limit_mm, WORLD_RECORD_MM)
    rest, days = series, Days.of(series)
    checks = (  # each reads `rest` and `days` as they are when its turn comes
        lambda: stuck(rest),
        lambda: dead_spells(days),
        lambda: unlike_years(days),
        lambda: beyond_envelope(rest, hour_limit_mm),
        lambda: spikes(rest),
    )
    findings = []
    for check in checks:
        false = []
        for finding in check():
            time = np.array([[finding.start_min, finding.end_min]], dtype=np.int64)
            time = intervals.difference(time, accepted) if spans else time
            if len(time):
                findings.append(finding)
                false += [time] if finding.left_out else []
        if false:
            rest = cut(rest, intervals.union(*np.vstack(false).T))
            if not rest.observed:
                break
            days = Days.of(rest)
    findings = distinct(findings)
    return (series, [replace(each, left_out=False) for each in findings]) if settings.keep_all else (rest, findings)


def screened_maxima(
    stations: Iterable[Series],
    search: SearchSettings = SearchSettings(),
    settings: CheckSettings = CheckSettings(),
    periods: Sequence[Period] = (),
    feedback: Feedback = SILENT,
    workers: Workers = Workers(),
) -> tuple[Maxima, list[Finding]]:
    """Screen each series and search it. Return the maxima, and the findings that bear on them.

    The rejected periods have been cut from the series as they were read, and are only recorded here. Those that name
    a duration or a depth instead of a time are applied to the maxima.
    """
    findings: list[Finding] = []

    def screened() -> Iterator[Series]:
        for series in stations:
            rest, found = screen_series(series, settings, periods)
            findings.extend(found)
            if rest.observed:
                yield rest

    try:
        maxima = extract_maxima(screened(), search, feedback, workers)
    except InputError as error:
        causes = [left_out_line(each) for each in findings if each.left_out]
        raise InputError(" ".join([str(error), *causes[:3]])) from None
    cut_out = [rejection(each, each.station or "*", "") for each in periods if each.cuts_series]
    maxima, rejected = without_rejected(maxima, [each for each in periods if not each.cuts_series], feedback)
    return maxima, [*_bearing_on(maxima, findings), *cut_out, *rejected]


def _bearing_on(maxima: Maxima, findings: list[Finding]) -> list[Finding]:
    """A doubtful spike or stuck run that is in no maximum does not touch the result."""
    slight = {
        each: Period(each.station, int(each.start_min), int(each.end_min))
        for each in findings
        if each.check in (Check.SPIKE, Check.STUCK) and not each.left_out
    }
    in_maxima = {period for period, _, rows in ruled_rows(maxima, list(slight.values())) if len(rows)}
    return [each for each in findings if each not in slight or slight[each] in in_maxima]
