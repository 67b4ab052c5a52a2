"""What a check found. A finding is a reason to look; only a verdict removes anything."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from enum import Enum

import numpy as np
import pandas as pd

from ..base.text import tr
from ..series.record import format_time


class Check(Enum):
    """The values are written to the tables. Of findings on the same rain, the earliest here is kept."""

    STUCK = "stuck"
    ENVELOPE = "envelope"
    ACCUMULATED = "accumulated"
    SPIKE = "spike"
    NEIGHBOURS = "neighbours"
    BLOCKED = "blocked"
    YEARLY_TOTAL = "yearly_total"
    STRUCTURE = "structure"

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
        }[self]


ABOUT_LONG_PERIODS = (Check.BLOCKED, Check.YEARLY_TOTAL, Check.STRUCTURE)


@dataclass(frozen=True)
class Finding:
    station: str
    check: Check
    start_min: float  # NaN if unknown
    end_min: float
    depth_mm: float
    detail: str


def distinct(findings: Iterable[Finding]) -> list[Finding]:
    """One finding for one fault, in order of station and time. A finding that lies within another is dropped,
    and so is the verdict of the neighbours on a day that has a more exact one."""
    kept: dict[str, list[Finding]] = {}
    for finding in sorted(findings, key=lambda each: list(Check).index(each.check)):
        others = kept.setdefault(finding.station, [])
        if finding.check in ABOUT_LONG_PERIODS or not any(_explains(other, finding) for other in others):
            others.append(finding)
    return [each for station in sorted(kept) for each in sorted(kept[station], key=lambda each: each.start_min)]


def _explains(first: Finding, second: Finding) -> bool:
    if second.check is Check.NEIGHBOURS and first.check is not Check.NEIGHBOURS:
        return first.start_min < second.end_min and second.start_min < first.end_min
    return first.start_min <= second.start_min and second.end_min <= first.end_min


def time_texts(minutes: Iterable[float]) -> pd.Series:
    return pd.Series([None if np.isnan(each) else format_time(int(each)) for each in minutes], dtype=object)


def findings_frame(findings: Sequence[Finding]) -> pd.DataFrame:
    """With an empty `verdict`, so that the table can be filled in and given back as rejected periods."""
    return pd.DataFrame(
        {
            "station": pd.Series([each.station for each in findings], dtype=object),
            "check": pd.Series([each.check.value for each in findings], dtype=object),
            "start": time_texts(each.start_min for each in findings),
            "end": time_texts(each.end_min for each in findings),
            "depth_mm": np.round([each.depth_mm for each in findings], 2),
            "detail": pd.Series([each.detail for each in findings], dtype=object),
            "verdict": None,
        }
    )
