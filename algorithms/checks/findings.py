"""What a check found: in whose record, when, why, and whether a build leaves it out."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from enum import Enum

import numpy as np
import pandas as pd

from ..base.text import tr
from ..series.record import calendar_year, floor_to, format_time, to_minutes


class Check(Enum):
    """The checks of records. The values are written to the tables. Of findings on the same rain, the first is kept."""

    STUCK = "stuck"
    ENVELOPE = "envelope"
    ACCUMULATED = "accumulated"
    SPIKE = "spike"
    NEIGHBOURS = "neighbours"
    BLOCKED = "blocked"
    YEARLY_TOTAL = "yearly_total"
    STRUCTURE = "structure"
    DEAD = "dead"
    OWN_YEARS = "own_years"
    STATION_LEVEL = "station_level"
    DURATIONS = "durations"
    UNIT = "unit"
    POSITION = "position"

    @property
    def title(self) -> str:
        return {
            Check.STUCK: tr("stuck at one value"),
            Check.ENVELOPE: tr("beyond the envelope"),
            Check.ACCUMULATED: tr("total of a longer time"),
            Check.SPIKE: tr("spike"),
            Check.NEIGHBOURS: tr("far beyond the neighbours"),
            Check.BLOCKED: tr("dry for too long"),
            Check.YEARLY_TOTAL: tr("unlikely yearly total"),
            Check.STRUCTURE: tr("time structure unlike rain"),
            Check.DEAD: tr("dead gauge"),
            Check.OWN_YEARS: tr("unlike the station's other years"),
            Check.STATION_LEVEL: tr("unlike the other stations"),
            Check.DURATIONS: tr("durations contradict each other"),
            Check.UNIT: tr("depths unlike any climate's"),
            Check.POSITION: tr("far from all other stations"),
        }[self]


class Reason(Enum):
    """Why a build leaves out records in which no check found a fault."""

    REJECTED = "rejected"
    NO_POSITION = "no_position"
    TOO_FEW = "too_few_maxima"

    @property
    def title(self) -> str:
        return {
            Reason.REJECTED: tr("rejected by the user"),
            Reason.NO_POSITION: tr("no position"),
            Reason.TOO_FEW: tr("too little to fit a distribution"),
        }[self]


# The checks that a table of maxima allows, and those whose findings span months, years or the whole record.
OF_MAXIMA = (
    Check.ENVELOPE,
    Check.NEIGHBOURS,
    Check.OWN_YEARS,
    Check.STATION_LEVEL,
    Check.DURATIONS,
    Check.UNIT,
    Check.POSITION,
)
ABOUT_LONG_PERIODS = (
    Check.BLOCKED,
    Check.YEARLY_TOTAL,
    Check.STRUCTURE,
    Check.DEAD,
    Check.OWN_YEARS,
    Check.STATION_LEVEL,
    Check.UNIT,
    Check.POSITION,
)


@dataclass(frozen=True)
class Finding:
    """One fault, or doubt, in one station's record.

    A finding without a period concerns the whole record or, if it has a depth, one maximum that has no date.
    """

    station: str
    check: Check | Reason
    start_min: float = math.nan
    end_min: float = math.nan
    depth_mm: float = math.nan
    detail: str = ""
    left_out: bool = False  # a build does without it; otherwise it is doubtful, and kept
    duration_min: int = 0  # if it concerns one duration only
    factor: float = math.nan  # the depths as a multiple of those expected

    @property
    def whole_record(self) -> bool:
        return math.isnan(self.start_min) and math.isnan(self.depth_mm)

    @property
    def subject(self) -> str:
        """Whose record and when, such as 'station S01, 2017-2019'."""
        station = tr("station {station}", station=self.station)
        return station if math.isnan(self.start_min) else f"{station}, {period_text(self.start_min, self.end_min)}"


def period_text(start_min: float, end_min: float) -> str:
    """Name a period by its years if it is whole years, to within a day, and otherwise by its dates.

    >>> period_text(360, 2 * 525_600 + 360), period_text(0, 60), period_text(0, 3 * 1440)
    ('1970-1971', '1970-01-01', '1970-01-01 – 1970-01-03')
    """
    ends = np.array([start_min, end_min], dtype=np.int64)
    first, after = calendar_year(ends)
    if after > first and (ends - to_minutes(floor_to("Y", ends)) < 1440).all():
        return str(first) if after - first == 1 else f"{first}-{after - 1}"
    return " – ".join(format_time(each)[:10] for each in (ends - [0, 1])[: 1 if end_min - start_min <= 1440 else 2])


def times_text(factor: float, name_unit: bool = True) -> str:
    """Write a multiple with the digits that matter, followed by the unit that would explain it, if one does.

    >>> times_text(2.14), times_text(0.104)
    ('2.1 times', '0.1 times (as if in centimetres)')
    """
    units = {
        1 / 25.4: tr("inches"),
        0.1: tr("centimetres"),
        10: tr("tenths of a millimetre"),
        100: tr("hundredths of a millimetre"),
    }
    shown = f"{factor:.0f}" if factor >= 10 else f"{factor:.2g}"
    unit = next((name for multiple, name in units.items() if name_unit and 1 / 1.5 < factor / multiple < 1.5), "")
    return (
        tr("{factor} times (as if in {unit})", factor=shown, unit=unit) if unit else tr("{factor} times", factor=shown)
    )


def distinct(findings: Iterable[Finding]) -> list[Finding]:
    """Return one finding for each fault, in order of station and time.

    A doubt about rain that another finding covers is dropped. So is the neighbours' doubt about a period in which
    another check found something more exact. Nothing that is left out is dropped.
    """
    order = {check: position for position, check in enumerate((*Check, *Reason))}
    kept: dict[str, list[Finding]] = {}
    for finding in sorted(findings, key=lambda each: (not each.left_out, order[each.check])):
        others = kept.setdefault(finding.station, [])
        explained = (other for other in others if other.left_out or finding.check not in ABOUT_LONG_PERIODS)
        if finding.left_out or not any(_explains(other, finding) for other in explained):
            others.append(finding)
    return in_order(each for own in kept.values() for each in own)


def in_order(findings: Iterable[Finding]) -> list[Finding]:
    """Sort by station and then by time, with findings that have no period first."""
    return sorted(
        findings, key=lambda each: (each.station, -math.inf if math.isnan(each.start_min) else each.start_min)
    )


def _explains(first: Finding, second: Finding) -> bool:
    if first.check in ABOUT_LONG_PERIODS and not first.left_out:
        return False
    if second.check is Check.NEIGHBOURS and first.check is not Check.NEIGHBOURS:
        return first.start_min < second.end_min and second.start_min < first.end_min
    return first.start_min <= second.start_min and second.end_min <= first.end_min


def time_texts(minutes: Iterable[float]) -> pd.Series:
    return pd.Series([None if np.isnan(each) else format_time(int(each)) for each in minutes], dtype=object)


def findings_frame(findings: Sequence[Finding]) -> pd.DataFrame:
    """Tabulate findings with an empty `verdict`, so that the table can be filled in and given as rejected periods."""
    return pd.DataFrame(
        {
            "station": pd.Series([each.station for each in findings], dtype=object),
            "check": pd.Series([each.check.value for each in findings], dtype=object),
            "start": time_texts(each.start_min for each in findings),
            "end": time_texts(each.end_min for each in findings),
            "depth_mm": np.round([each.depth_mm for each in findings], 2),
            "detail": pd.Series([each.detail for each in findings], dtype=object),
            "verdict": None,
            "duration_min": pd.Series([each.duration_min or None for each in findings], dtype="Int64"),
            "action": pd.Series(["left out" if each.left_out else "kept" for each in findings], dtype=object),
        }
    )


def left_out_frame(findings: Sequence[Finding]) -> pd.DataFrame:
    """Tabulate all that a run left out, and why."""
    frame = findings_frame([each for each in findings if each.left_out]).rename(columns={"check": "reason"})
    return frame[["station", "start", "end", "duration_min", "depth_mm", "reason", "detail"]]
