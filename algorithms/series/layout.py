"""A description of how a series file is laid out, which a user can save and give with any number of such files."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import Enum

from .settings import DateOrder, Kind, Stamp

OTHER_COLUMNS = "*"  # among the depth columns: all that have no other role


class Across(Enum):
    """What several depth columns stand for."""

    STATIONS = "stations"
    HOURS = "hours"
    DAYS = "days"
    MONTHS = "months"  # one day of each month, as in yearbooks
    STEPS = "steps"


class Absent(Enum):
    """What the time without a row is."""

    AUTOMATIC = "automatic"
    GAP = "gap"
    DRY = "dry"
    AS_BEFORE = "as the row before"  # a dry or empty row holds until the next row


@dataclass(frozen=True)
class Layout:
    """Whatever is left at its default is guessed from the file. docs/input-formats.md explains each field.

    A column is named by its header, or by its position, as '#1' for the first. The three mappings go from a column to
    its values, in which * stands for any text and ? for any one character.
    """

    skip_lines: int | None = None  # before the first row of data, the header included
    header_line: int | None = None  # counted from 1; 0 if there is none
    delimiter: str = ""
    widths: tuple[int, ...] = ()

    time_columns: tuple[str, ...] = ()
    time_format: str = ""
    time_from_line: str = ""  # for rows without a time: text in the line above the data that gives the first one
    date_order: DateOrder = DateOrder.AUTOMATIC
    stamp: Stamp | None = None
    step_min: int = 0
    time_zone: str = ""

    station_column: str | None = None  # empty if there is none
    station_from_line: str = ""  # the text that comes before the station's id, in a line above the data
    station_name: str = ""

    depth_columns: tuple[str, ...] = ()
    across: Across = Across.STATIONS
    unit: str = ""
    kind: Kind = Kind.AUTOMATIC
    tip_mm: float = 0.0
    period_column: str = ""  # holds the number of steps over which the depth fell

    only_rows: Mapping[str, tuple[str, ...]] = field(default_factory=dict)  # other rows are about something else
    gap_flags: Mapping[str, tuple[str, ...]] = field(default_factory=dict)  # a depth with one of these is a gap
    good_flags: Mapping[str, tuple[str, ...]] = field(default_factory=dict)  # a depth without one of these is a gap
    gap_words: tuple[str, ...] = ()
    trace_words: tuple[str, ...] = ()
    dry_words: tuple[str, ...] = ()
    absent_rows: Absent = Absent.AUTOMATIC
