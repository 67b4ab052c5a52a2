"""An analyst's verdicts on cases, and the table that holds them, which every algorithm takes as `REJECTED`."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from enum import Enum

import numpy as np
import pandas as pd

from ..base.errors import InputError
from ..base.feedback import SILENT
from ..base.text import tr
from ..base.units import MINUTES_PER_DAY
from ..series.reading.rejected import read_periods
from ..series.reading.stamps import StampParser
from ..series.record import format_time
from ..series.settings import DateOrder, Period
from ..tables.table import Table
from .cases import Case
from .verdicts import ROUNDING_MM

HEADER_NAMES = ("station", "start", "end", "verdict", "duration_min", "depth_mm", "finding", "detail", "comment")


class Verdict(Enum):
    """The values are written to the table."""

    OPEN = ""
    ACCEPTED = "accepted"
    REJECTED = "rejected"

    @property
    def title(self) -> str:
        return {Verdict.OPEN: "", Verdict.ACCEPTED: tr("accepted"), Verdict.REJECTED: tr("rejected")}[self]


@dataclass(frozen=True)
class Ruling:
    """A row of the table. Without times it is about the whole station, or the one maximum of its duration and depth."""

    station: str
    verdict: Verdict
    start_min: int | None = None
    end_min: int | None = None
    duration_min: int | None = None  # None: at all durations
    depth_mm: float | None = None
    finding: str = ""  # the key of its case; empty in a row written by hand
    detail: str = ""
    comment: str = ""
    whole_days: bool = False  # it was written as dates, which name a daily gauge's own days
    other_cells: tuple[tuple[str, str], ...] = ()  # the user's own columns, as (header, text)

    @classmethod
    def on(cls, case: Case, verdict: Verdict) -> Ruling:
        names_one_maximum = not case.dated and not case.whole_station
        return cls(
            station=case.station,
            verdict=verdict,
            start_min=int(case.start_min) if case.dated else None,
            end_min=int(case.end_min) if case.dated else None,
            duration_min=case.duration_min if case.one_duration else None,
            depth_mm=case.depth_mm if names_one_maximum else None,
            finding=case.key,
            detail=case.detail,
        )

    @property
    def key(self) -> tuple[str, str]:
        """The station and the key of the case that it rules on."""
        return self.station, self.finding or self.as_case().key

    @property
    def period(self) -> tuple[int, int] | None:
        return None if self.start_min is None or self.end_min is None else (self.start_min, self.end_min)

    @property
    def when(self) -> str:
        return self.as_case().when

    @property
    def exactly_when(self) -> str:
        """The period to the minute, unless it is whole years, and the duration if the verdict holds at one only."""
        when = self.when
        if self.period is not None and not re.fullmatch(r"\d{4}(-\d{4})?", when):
            when = " – ".join(map(format_time, self.period))
        return f"{when}, {self.duration_min} min" if self.duration_min else when

    def as_case(self) -> Case:
        """The ruling as a case of its own, for one whose finding is not, or no longer, among those of the checks."""
        return Case(
            station=self.station,
            check="",
            title=tr("your own period"),
            start_min=np.nan if self.start_min is None else self.start_min,
            end_min=np.nan if self.end_min is None else self.end_min,
            depth_mm=np.nan if self.depth_mm is None else self.depth_mm,
            detail=self.detail,
            duration_min=self.duration_min or 0,
            one_duration=self.duration_min is not None,
            whole_station=self.start_min is None and self.depth_mm is None,
            given_key=self.finding,
        )

    def rejects_some_of(self, case: Case) -> bool:
        """Tell whether it makes a gap of the case's period, or of a part of that."""
        if self.verdict is not Verdict.REJECTED or self.station != case.station:
            return False
        if self.duration_min not in (None, case.duration_min):
            return False
        if self.depth_mm is not None and not abs(self.depth_mm - case.depth_mm) < ROUNDING_MM:
            return False
        return self.period is None or (self.period[0] < case.end_min and case.start_min < self.period[1])

    def over(self, start_min: int, end_min: int) -> Ruling:
        return replace(self, start_min=start_min, end_min=end_min, whole_days=False, finding=self.key[1])


def with_ruling(rulings: Iterable[Ruling], key: tuple[str, str], ruling: Ruling | None) -> tuple[Ruling, ...]:
    """The rulings with this one in place of any on the same case. None withdraws the verdict."""
    others = tuple(each for each in rulings if each.key != key)
    return others if ruling is None else (*others, ruling)


def rulings_frame(rulings: Sequence[Ruling]) -> pd.DataFrame:
    rows = [
        {
            "station": each.station,
            "start": _time_text(each.start_min, each.whole_days),
            # An end without a time includes its day.
            "end": _time_text(None if each.end_min is None else each.end_min - each.whole_days, each.whole_days),
            "verdict": each.verdict.value,
            "duration_min": each.duration_min,
            "depth_mm": each.depth_mm,
            "finding": each.finding,
            "detail": each.detail,
            "comment": each.comment,
            **dict(each.other_cells),
        }
        for each in rulings
    ]
    headers = dict.fromkeys([*HEADER_NAMES, *(header for row in rows for header in row)])
    return pd.DataFrame(rows, columns=list(headers), dtype=object)


def as_periods(rulings: Sequence[Ruling]) -> tuple[Period, ...]:
    """The periods that a build reads from the table of these rulings."""
    return read_periods(Table("", rulings_frame(rulings)), DateOrder.YEAR_FIRST, SILENT)


def _time_text(minute: int | None, as_date: bool) -> str:
    return "" if minute is None else format_time(minute)[: 10 if as_date else None]


def read_rulings(table: Table) -> tuple[Ruling, ...]:
    """Read the table back, also after a spreadsheet has saved it or a user has added rows and columns."""
    headers = {name: (table.require if name in HEADER_NAMES[:4] else table.find)(name) for name in HEADER_NAMES}
    cells = {name: table.texts(header) for name, header in headers.items()}
    verdicts = [text.casefold() for text in cells["verdict"]]
    known = [each.value for each in Verdict]
    table.refuse(~np.isin(verdicts, known), headers["verdict"], tr("must be 'rejected', 'accepted' or empty"))
    dated = cells["start"] != ""
    table.refuse(dated != (cells["end"] != ""), headers["end"], tr("must be later than the start"))
    start, end = np.zeros((2, len(dated)), dtype=np.int64)
    if dated.any():
        texts = pd.Series(
            np.r_[cells["start"][dated], cells["end"][dated]], np.tile(table.frame.index[dated], 2), object
        )
        try:
            start[dated], end[dated] = (StampParser(table.name).seconds(texts) // 60).reshape(2, -1)
        except InputError as error:
            advice = tr("In this file, write times year first, like 2024-06-30 14:05.")
            raise InputError(f"{error} {advice}") from None
    durations, depths = (table.numbers(headers[name]) for name in ("duration_min", "depth_mm"))
    others = {header: table.texts(header) for header in table.frame.columns if header not in headers.values()}
    rulings = []
    for row, verdict in enumerate(verdicts):
        bare_start, bare_end = (":" not in cells[name][row] for name in ("start", "end"))
        includes_day = bool(dated[row] and bare_end and end[row] % MINUTES_PER_DAY == 0)
        rulings.append(
            Ruling(
                station=cells["station"][row],
                verdict=Verdict(verdict),
                start_min=int(start[row]) if dated[row] else None,
                end_min=int(end[row]) + MINUTES_PER_DAY * includes_day if dated[row] else None,
                duration_min=int(durations[row]) if durations[row] > 0 else None,
                depth_mm=float(depths[row]) if depths[row] > 0 else None,
                finding=cells["finding"][row],
                detail=cells["detail"][row],
                comment=cells["comment"][row],
                whole_days=includes_day and bare_start,
                other_cells=tuple((header, texts[row]) for header, texts in others.items() if texts[row]),
            )
        )
    return tuple(rulings)
