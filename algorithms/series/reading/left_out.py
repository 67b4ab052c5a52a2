"""The rows and cells of a file that could not be read. A few are named in the log; many mean that it was misread."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field

from ...base.feedback import Feedback
from ...base.text import listing, tr
from ...tables.delimited import TOO_LONG, too_long_message
from .roles import NeedsLayout

# The limits are choices: loose enough for a logger's hiccups, and too tight for a column or a format that is misread.
_ALWAYS_FEW = 3  # in a file of at least ten rows for each
_UNREADABLE_SHARE = 0.05  # of all cells
_SPOILT_RAIN_SHARE = 0.02  # of the wet cells
_NOTES = 50
_NOTES_SHARE = 0.1  # of all rows


@dataclass
class Faults:
    """The count of one kind of fault, and the row and text of the first of them."""

    count: int = 0
    first: list[tuple[int, str]] = field(default_factory=list)

    def add(self, rows: Sequence[int], texts: Sequence[str]) -> None:
        self.count += len(rows)
        self.first = sorted([*self.first, *zip(rows[:10], map(str, texts[:10]))])[:10]

    def __str__(self) -> str:
        rows = listing(row for row, _ in self.first[:5])
        if self.count > 5:
            rows = tr("{shown} and {rest} more", shown=rows, rest=self.count - 5)
        texts = dict.fromkeys(f"'{text[:40]}'" for _, text in self.first)
        return f"{rows} ({', '.join(list(texts)[:5])})"


@dataclass
class LeftOut:
    name: str
    time_format: str = ""
    rows: int = 0  # that have a time
    cells: int = 0  # of depths
    wet_cells: int = 0
    codes: int = 0  # for no data
    flagged: Faults = field(default_factory=Faults)
    several_steps: Faults = field(default_factory=Faults)
    words: Faults = field(default_factory=Faults)  # in place of a depth
    spoilt_depths: Faults = field(default_factory=Faults)  # with digits in them, so that they may have been rain
    spoilt_times: Faults = field(default_factory=Faults)  # of rows that have rain
    notes: Faults = field(default_factory=Faults)  # rows with neither a time nor rain
    totals: Faults = field(default_factory=Faults)  # and repeated headers

    def refuse_if_many(self) -> None:
        """Refuse the file if too many of its rows or cells could not be read."""
        few = min(_ALWAYS_FEW, self.rows // 10)
        few_with_rain = max(few, _SPOILT_RAIN_SHARE * self.wet_cells)
        if self.spoilt_times.count > few_with_rain:
            raise self._bad_times(self.spoilt_times)
        if self.notes.count > max(_NOTES, _NOTES_SHARE * self.rows) or (self.notes.count and not self.rows):
            raise self._bad_times(self.notes)
        if self.spoilt_depths.count > few_with_rain:
            raise self._bad_depths(self.spoilt_depths)
        if self.words.count > max(few, _UNREADABLE_SHARE * self.cells):
            raise self._bad_depths(self.words)

    def report(self, feedback: Feedback) -> None:
        """Warn of each kind of fault, or refuse the file if there are too many."""
        self.refuse_if_many()
        if self.codes:
            feedback.warn(
                tr(
                    "{name}: {count} negative values or codes such as 9999 were read as gaps.",
                    name=self.name,
                    count=self.codes,
                )
            )
        for faults, what in (
            (self.totals, tr("left out as totals or headings, not data")),
            (self.notes, tr("left out for having no time")),
            (
                self.spoilt_times,
                tr("the time cannot be read, so the rain was left out and the time around it is a gap"),
            ),
            (self.words, tr("read as gaps, for not being numbers")),
            (self.spoilt_depths, tr("read as gaps, for not being numbers")),
            (self.flagged, tr("read as gaps, because of their flags")),
            (self.several_steps, tr("read as gaps, for being totals of several steps")),
        ):
            if faults.count:
                feedback.warn(tr("{name}: {what}: rows {rows}.", name=self.name, what=what, rows=faults))

    def _bad_times(self, faults: Faults) -> NeedsLayout:
        row, text = faults.first[0]
        if not text:
            cause = tr("{name}, row {row}: a depth without a time.", name=self.name, row=row)
        else:
            cause = tr(
                "{name}, row {row}: '{value}' is not a date and time like {example}.",
                name=self.name,
                row=row,
                value=text[:80],
                example=self.time_format or "2024-06-30 14:05",
            )
        return _with_count(cause, faults)

    def _bad_depths(self, faults: Faults) -> NeedsLayout:
        row, text = faults.first[0]
        if text == TOO_LONG:
            return _with_count(too_long_message(self.name, row), faults)
        cause = tr(
            "{name}, row {row}: '{value}' is not a depth, nor a known word for a gap or a trace.",
            name=self.name,
            row=row,
            value=text[:80],
        )
        return _with_count(cause, faults)


def _with_count(cause: str, faults: Faults) -> NeedsLayout:
    return NeedsLayout(cause + " " + tr("Such rows: {count}, too many to leave out.", count=faults.count))
