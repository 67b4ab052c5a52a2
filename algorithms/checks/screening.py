"""The screening of maxima, which every build, cross-validation and station fit goes through, and `checkrecords` too.

What is grossly wrong is left out, and what is doubtful is kept. Both are returned as findings.
"""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from ..base.errors import InputError
from ..base.feedback import SILENT, Feedback
from ..base.text import listing, tr
from ..maxima.envelope import envelope_mm
from ..maxima.table import Maxima
from ..series.record import calendar_year
from ..series.settings import Period
from .durations import duration_faults, network_durations, pair_faults
from .events import Events
from .extremes import envelope_faults, storm_faults
from .findings import Check, Finding, Reason, in_order
from .levels import NetworkDoubt, level_faults, mixed_units, network_unit, station_steps
from .positions import remote_findings
from .runs import crowded_faults, run_faults
from .settings import CheckSettings
from .typical import Fault, Places, Surroundings, Typical
from .verdicts import ruled_rows, without_rows

_MOST_ABOVE_ENVELOPE = 0.1  # share of the maxima; more are no longer single faults
_MOST_LINES = 20
_MOST_EXAMPLES = 3


@dataclass(frozen=True)
class Screened:
    maxima: Maxima  # those that are kept
    findings: list[Finding]
    doubts: list[NetworkDoubt]  # about all the maxima together


def screen(
    maxima: Maxima,
    places: Places,
    settings: CheckSettings = CheckSettings(),
    periods: Sequence[Period] = (),
    earlier: Sequence[Finding] = (),
    used: Collection[str] = (),
    feedback: Feedback = SILENT,
) -> tuple[Maxima, list[Finding]]:
    """Screen maxima for a run that goes on with them, and log what was found in them or `earlier`.

    Maxima that are wrong as a whole are refused, unless everything is to be kept. If the run will use only some
    stations, `used` names them, and the log is silent on the others.
    """
    screened = screen_maxima(maxima, places, settings, periods, feedback)
    way_out = tr("If the data are right, turn on 'Keep all data' (KEEP_ALL).")
    for doubt in screened.doubts:
        if doubt.check is Check.ENVELOPE:
            raise InputError(doubt.text)
        if doubt.gross and not settings.keep_all:
            raise InputError(f"{doubt.text} {way_out}")
        feedback.warn(doubt.text)
    findings = [*earlier, *screened.findings]
    findings = [each for each in findings if not used or each.station in used or each.station == "*"]
    remaining = set(screened.maxima.station)
    causes = [left_out_line(each) for each in findings if each.left_out and each.check is not Reason.REJECTED]
    if causes and not (remaining.intersection(used) if used else remaining):
        raise InputError(" ".join([tr("The screening left no maxima."), *causes[:3], way_out]))
    log_findings(findings, feedback)
    return screened.maxima, findings


def screen_maxima(
    maxima: Maxima,
    places: Places,
    settings: CheckSettings = CheckSettings(),
    periods: Sequence[Period] = (),
    feedback: Feedback = SILENT,
) -> Screened:
    """Check maxima against their station's others, its neighbours' and the envelope, and remove the false ones.

    Wider faults are looked for first, and a finding whose maxima are already left out is not repeated. Maxima in the
    accepted ones of `periods` are kept and not named; the rejected ones are the business of `without_rejected`.
    """
    typical = Typical.of(maxima, places)
    feedback.check()
    steps = station_steps(typical)
    sound = steps == 0
    around = Surroundings.of(typical, sound)
    feedback.check()
    events = Events.of(typical, around, sound)
    faulty = np.zeros(len(maxima), dtype=bool)
    searches: tuple[Callable[[], Iterable[Fault]], ...] = (
        lambda: level_faults(typical, steps, around),
        lambda: crowded_faults(events),
        lambda: duration_faults(typical, around),
        lambda: run_faults(events),
        lambda: envelope_faults(typical, settings.hour_limit_mm),
        lambda: storm_faults(events, settings.neighbour_factor),
        lambda: pair_faults(events, ~faulty),
    )

    def faults() -> Iterator[Fault]:
        for search in searches:
            feedback.check()
            yield from search()

    accepted_rows, accepted_records = _accepted(maxima, periods)
    removed = np.zeros(len(maxima), dtype=bool)
    in_lost_years = np.zeros(len(maxima), dtype=bool)
    vouched_for = set(maxima.station[accepted_records])
    findings = [each for each in remote_findings(typical.stations, typical.xy) if each.station not in vouched_for]
    for finding, rows, shortens_record in faults():
        feedback.check()
        rows = rows[~(accepted_rows[rows] | (accepted_records[rows] & finding.whole_record))]
        binding = not settings.keep_all or (finding.check is Check.ENVELOPE and settings.envelope_mm is not None)
        known = (removed if binding else faulty)[rows]
        if known.all() or (not finding.left_out and known.mean() > 0.5):
            continue
        findings.append(replace(finding, left_out=finding.left_out and binding))
        faulty[rows] |= finding.left_out
        if finding.left_out and binding:
            removed[rows] = True
            in_lost_years[rows] |= shortens_record
    doubts = [mixed_units(typical, steps), network_unit(typical), network_durations(typical)]
    doubts.append(_mostly_above(maxima, sound[typical.station] & ~in_lost_years & ~accepted_rows, settings))
    return Screened(
        without_rows(maxima, removed, _lost_years(typical, in_lost_years)),
        in_order(findings),
        [each for each in doubts if each],
    )


def _accepted(maxima: Maxima, periods: Sequence[Period]) -> tuple[np.ndarray, np.ndarray]:
    """Mark the maxima that a person accepted themselves, and those whose record was accepted as a whole.

    Whoever accepts that a station is wetter than its neighbours has not thereby accepted each of its storms.
    """
    single, records = np.zeros((2, len(maxima)), dtype=bool)
    for period, _, rows in ruled_rows(maxima, [each for each in periods if each.accepted]):
        (records if period.whole_record and not period.depth_mm else single)[rows] = True
    return single, records


def _lost_years(typical: Typical, spoiled: np.ndarray) -> np.ndarray:
    """For each peak, the years that its sample loses with the `spoiled` peaks.

    That is their share of the record or, if they have dates and it is less, the number of their calendar years.
    """
    maxima, spoiled = typical.maxima, spoiled & (typical.maxima.rank > 0)
    if not spoiled.any():
        return np.zeros(len(maxima))
    sample = typical.station * len(typical.durations_min) + typical.duration
    share = pd.Series(spoiled).groupby(sample).transform("mean").to_numpy()
    year = calendar_year(np.nan_to_num(maxima.start_min).astype(np.int64))
    calendar_years = pd.Series(np.where(spoiled, year, np.nan)).groupby(sample).transform("nunique").to_numpy()
    undated = pd.Series(spoiled & np.isnan(maxima.start_min)).groupby(sample).transform("max").to_numpy(dtype=bool)
    return np.nan_to_num(np.minimum(share * maxima.years, np.where(undated, np.inf, calendar_years)))


def _mostly_above(maxima: Maxima, judged: np.ndarray, settings: CheckSettings) -> NetworkDoubt | None:
    """An envelope that was set too low would cut the top off every record."""
    if settings.envelope_mm is None:
        return None
    above = judged & (maxima.depth_mm > envelope_mm(maxima.duration_min, settings.envelope_mm))
    if above.mean() <= _MOST_ABOVE_ENVELOPE:
        return None
    text = tr(
        "{share:.0%} of the maxima exceed the envelope of {limit:g} mm in an hour, for instance {example}. Check that "
        "depths are in millimetres and durations in minutes. If such rain is real in your climate, raise 'Envelope' "
        "(ENVELOPE); 422 gives the world records.",
        share=above.mean(),
        limit=settings.envelope_mm,
        example=maxima.describe(int(above.argmax())),
    )
    return NetworkDoubt(Check.ENVELOPE, text, gross=True)


def log_findings(findings: Sequence[Finding], feedback: Feedback) -> None:
    """Sum up the screening in the log: a line for each fault left out, up to twenty, and one for each kind of doubt."""
    findings = [each for each in findings if not isinstance(each.check, Reason)]
    left_out = [each for each in findings if each.left_out]
    # Undated peaks are found one by one; a station's first stands for its others.
    shown: dict[tuple[str, object], list[Finding]] = {}
    for finding in sorted(left_out, key=lambda each: not each.whole_record):
        shown.setdefault((finding.subject, finding.check), []).append(finding)
    groups = list(shown.values())
    for first, *others in groups[:_MOST_LINES]:
        more = " " + tr("Others of the kind there: {count}.", count=len(others)) if others else ""
        feedback.warn(left_out_line(first) + more)
    if len(groups) > _MOST_LINES:
        rest = list(dict.fromkeys(group[0].station for group in groups[_MOST_LINES:]))
        feedback.warn(
            tr(
                "{count} more faults are left out, at the stations {stations}. 'Check records' lists them all.",
                count=len(groups) - _MOST_LINES,
                stations=listing(rest),
            )
        )
    for check in Check:
        doubted = [each for each in findings if each.check is check and not each.left_out]
        if doubted:
            doubted.sort(key=lambda each: -np.nan_to_num(abs(np.log(each.factor))))
            texts = [f"{each.subject}: {each.detail}." for each in doubted[:_MOST_EXAMPLES]]
            texts = [text[0].upper() + text[1:] if position else text for position, text in enumerate(texts)]
            if len(doubted) > _MOST_EXAMPLES:
                rest = list(dict.fromkeys(each.station for each in doubted[_MOST_EXAMPLES:]))
                texts.append(tr("Also at the stations {stations}.", stations=listing(rest)))
            feedback.warn(tr("Doubtful but kept ({why}): {findings}", why=check.title, findings=" ".join(texts)))
    if left_out:
        feedback.info(
            tr(
                "To keep what the screening left out, turn on 'Keep all data' (KEEP_ALL), or mark its period "
                "'accepted' in 'Rejected periods' (REJECTED). An envelope that was set (ENVELOPE) always applies."
            )
        )


def left_out_line(finding: Finding) -> str:
    """Say in one sentence what was left out, and why."""
    return tr(
        "Left out ({why}): {subject}: {detail}.",
        why=finding.check.title,
        subject=finding.subject,
        detail=finding.detail,
    )
