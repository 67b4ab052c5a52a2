"""What each column of a series file is for, once a format, a layout or the guesses have settled it."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

from ...base.errors import InputError
from ...base.text import tr
from ...tables.measures import Measure
from ..layout import Across
from .rows import Reading


@dataclass(frozen=True)
class Depths:
    """A column of rain. In a log of tips there may be none: every row is then one of the unit."""

    column: int | None
    station: str  # which a column of stations overrides
    measure: Measure = Measure()


class Match(NamedTuple):
    """A column, and the values to look for in it."""

    column: int
    values: tuple[str, ...]


@dataclass(frozen=True)
class ColumnRoles:
    """Columns and lines count from 0. The fields from `time_format` on mean what they do in a `Layout`."""

    first_line: int
    header: list[str]
    time_columns: tuple[int, ...]  # a stamp; a date and a clock time; or year, month, day and so on
    depths: tuple[Depths, ...]
    station_column: int | None = None
    reading: Reading = Reading()
    quality_column: int | None = None
    empty_is_no_reading: bool = False  # the row belongs to another sensor, rather than marking a gap
    first_time: str = ""  # of the first row, where the rows have no time and follow each other step by step
    header_line: int | None = None
    time_format: str = ""
    across: Across = Across.STATIONS
    period_column: int | None = None
    only_rows: tuple[Match, ...] = ()
    gap_flags: tuple[Match, ...] = ()
    good_flags: tuple[Match, ...] = ()
    gap_words: tuple[str, ...] = ()
    dry_words: tuple[str, ...] = ()  # traces too

    @property
    def depth_columns(self) -> list[int]:
        return [each.column for each in self.depths if each.column is not None]

    def name_of(self, column: int) -> str:
        """Return the column's header or, if it has none of its own, its position as a layout writes it."""
        header = self.header[column]
        return header if header and self.header.count(header) == 1 and header[0] not in "#*" else f"#{column + 1}"


class NeedsLayout(InputError):
    """A refusal that a layout can settle. Its message says how to make one; `cause` is the message without that."""

    def __init__(self, cause: str) -> None:
        advice = tr(
            "To say how the file is laid out, open it in Plugins > Rain Atlas > Preview a series file, save the "
            "layout there, and give it as 'Layout' (LAYOUT, or --layout)."
        )
        super().__init__(f"{cause} {advice}")
        self.cause = cause
