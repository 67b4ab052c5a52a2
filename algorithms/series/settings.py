"""What a user may say about series files when the files cannot tell."""

from __future__ import annotations

from dataclasses import dataclass
from enum import Enum


class Stamp(Enum):
    """Which end of its step a time stamp marks."""

    END = "end"
    START = "start"


class DateOrder(Enum):
    """How to read a date such as 01/02/2024."""

    AUTOMATIC = "automatic"
    DAY_FIRST = "day first"
    MONTH_FIRST = "month first"


@dataclass(frozen=True)
class ReadSettings:
    stamp: Stamp = Stamp.END
    step_min: int = 0  # 0: found from the stamps
    date_order: DateOrder = DateOrder.AUTOMATIC
    depth_column: str = ""
