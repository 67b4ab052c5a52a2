"""What a user may say about series files when the files cannot tell."""

from __future__ import annotations

from dataclasses import dataclass
from enum import Enum
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from .layout import Layout

ALL_TIME_MIN = (-(2**40), 2**40)  # the start and end of a period that names no dates


class Stamp(Enum):
    """Which end of its step a time stamp marks."""

    END = "end"
    START = "start"


class DateOrder(Enum):
    """How to read a date such as 01/02/2024."""

    AUTOMATIC = "automatic"
    DAY_FIRST = "day first"
    MONTH_FIRST = "month first"
    YEAR_FIRST = "year first"


class Kind(Enum):
    """What a row of the file stands for."""

    AUTOMATIC = "automatic"
    STEPS = "steps"
    TIPS = "tips"
    COUNTER = "counter"
    PLUVIOGRAPH = "pluviograph"


class Unit(Enum):
    """The values are as a file would state them."""

    AUTOMATIC = ""
    MM = "mm"
    TENTH_MM = "0.1 mm"
    HUNDREDTH_MM = "0.01 mm"
    INCH = "in"
    HUNDREDTH_INCH = "0.01 in"
    MM_H = "mm/h"
    MM_MIN = "mm/min"
    INCH_H = "in/h"
    L_S_HA = "l/(s ha)"


@dataclass(frozen=True)
class Period:
    """A person's verdict on a period of one station's record or, if `station` is empty, of all stations'."""

    station: str
    start_min: int
    end_min: int
    whole_days: bool = False  # it was given as dates
    accepted: bool = False  # the period is sound, and screening must keep it; otherwise it is cut out
    duration_min: int = 0  # if given, the verdict is on the maxima of this duration only
    depth_mm: float = 0.0  # if given, it is on the maximum of this depth only, which has no date

    @property
    def whole_record(self) -> bool:
        return (self.start_min, self.end_min) == ALL_TIME_MIN

    @property
    def cuts_series(self) -> bool:
        """Whether it rejects time, and not only maxima of some duration or depth."""
        return not self.accepted and not (self.whole_record and (self.duration_min or self.depth_mm))


@dataclass(frozen=True)
class ReadSettings:
    stamp: Stamp = Stamp.END
    step_min: int = 0  # 0: found from the stamps
    date_order: DateOrder = DateOrder.AUTOMATIC
    depth_column: str = ""
    kind: Kind = Kind.AUTOMATIC
    unit: Unit = Unit.AUTOMATIC
    tip_mm: float = 0.0  # 0: as the file states
    time_zone: str = ""  # of stamps that carry none; empty: they stay as they are
    rejected: tuple[Period, ...] = ()
    least_quality: float = 0.0  # steps with a lower quality index are gaps; 0: the index is not read
    layout: Layout | None = None  # of the plain files
