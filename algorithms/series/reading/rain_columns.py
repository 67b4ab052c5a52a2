"""Which columns of a plain file hold rain. Each guess from a header is held against the column's first values."""

from __future__ import annotations

import functools
import re
from collections.abc import Sequence
from dataclasses import dataclass
from enum import Enum

import numpy as np

from ...base.feedback import Feedback
from ...base.text import listing, tr
from ...tables.measures import split_unit, unit_cell
from ...tables.values import column_key, to_number
from . import vocabulary as words
from .depth_cells import BLANKS, is_gap_word, is_trace
from .header import CALENDAR_NAMES
from .roles import NeedsLayout
from .running_totals import climbs
from .vocabulary import has_word, words_of

# Rain is so skewed that at least a fifth of its steps are below a tenth of its mean, even at wet places. Humidity,
# pressure, wind speed and wind direction have a twentieth or less there.
_NEARLY_DRY = 0.1  # of the mean
_LEAST_DRY_SHARE = 0.12
_LEAST_VALUES = 20  # to judge a column by
_MOST_TYPICAL_DEPTH = 300  # a median above this is a pressure or an id, whatever the unit of the rain
_SAME_CLIMATE = 3  # two gauges of one table have means within this factor


class Name(Enum):
    """What a header says about its column."""

    RAIN = "rain and nothing else"
    VAGUE = "a word such as value"
    MENTIONS_RAIN = "rain and other words, which may be a station"
    UNKNOWN = "perhaps a station"
    WEATHER = "another variable"
    OTHER = "a flag, a counter of rows, a position"


@dataclass(frozen=True)
class Column:
    """A column's header and unit, and its cells in the first rows of the file."""

    number: int
    header: str
    unit: str
    cells: Sequence[str]

    @property
    def title(self) -> str:
        return self.header or f"#{self.number + 1}"

    @functools.cached_property
    def name(self) -> Name:
        bare, measure = split_unit(self.header)
        telling = [word for word in words_of(bare) if not re.fullmatch(words.FILLER, word)]
        units = [unit_cell(self.unit), *re.findall(r"[\[(](.*?)[\])]", self.header)]
        if any(re.fullmatch(words.WEATHER_UNITS, unit.strip().lower()) for unit in units):
            return Name.WEATHER
        if all(re.fullmatch(f"{words.RAIN}|{words.VAGUE}", word) for word in telling) and (telling or measure):
            return Name.RAIN if measure or has_word(words.RAIN, bare) else Name.VAGUE
        if re.fullmatch("|".join((words.BOOKKEEPING, *CALENDAR_NAMES)), column_key(bare)):
            return Name.OTHER
        if has_word(words.RAIN, bare) or has_word("rr", bare):
            return Name.OTHER if has_word(words.ABOUT_RAIN, bare) else Name.MENTIONS_RAIN
        if has_word(words.FLAGS, bare):
            return Name.OTHER
        return Name.WEATHER if has_word(words.WEATHER, bare) else Name.UNKNOWN

    @functools.cached_property
    def numbers(self) -> np.ndarray:
        """The cells as numbers, with 0 for traces and NaN for all other text."""
        return np.array(list(map(_number, self.cells)))

    @functools.cached_property
    def is_text(self) -> bool:
        texts = sum(map(_is_text, self.cells))
        return bool(texts > np.count_nonzero(~np.isnan(self.numbers)))

    @functools.cached_property
    def depths(self) -> np.ndarray:
        """The numbers that are not codes for no data, if the column is rain."""
        return self.numbers[(self.numbers >= 0) & ~np.isin(np.floor(self.numbers), (999, 9999, 99999, 999999))]

    @functools.cached_property
    def has_negatives(self) -> bool:
        """Whether there are negative values that are too many and too varied to be codes for no data."""
        negative = self.numbers[(self.numbers < -0.5) & (self.numbers > -90)]
        return len(set(negative)) > 3 and len(negative) > 0.02 * len(self.numbers)

    @functools.cached_property
    def is_never_dry(self) -> bool:
        """Whether hardly a value is near 0. That is not rain, unless the file lists wet steps only."""
        if len(self.depths) < _LEAST_VALUES:
            return bool(len(self.depths) and self.depths.min() > _MOST_TYPICAL_DEPTH)
        dry = np.count_nonzero(self.depths <= _NEARLY_DRY * self.depths.mean()) + sum(map(self.cells.count, BLANKS))
        return bool(dry < _LEAST_DRY_SHARE * len(self.depths))

    @property
    def looks_like_rain(self) -> bool:
        return not (self.is_text or self.has_negatives or self.is_never_dry)

    @property
    def cannot_be_rain(self) -> bool:
        too_large = self.is_never_dry and np.median(self.depths) > _MOST_TYPICAL_DEPTH and not climbs(self.depths)
        return self.is_text or self.has_negatives or bool(too_large)

    def is_like(self, other: Column) -> bool:
        """Return whether the two could be neighbouring gauges."""
        means = sorted(each.depths.mean() if len(each.depths) else 0 for each in (self, other))
        is_flag = set(self.depths) <= {0, 1}
        return self.looks_like_rain and not is_flag and bool(0 < means[1] <= _SAME_CLIMATE * means[0])


@functools.lru_cache(maxsize=8192)
def _number(cell: str) -> float:
    return 0.0 if is_trace(cell) else to_number(cell)


@functools.lru_cache(maxsize=8192)
def _is_text(cell: str) -> bool:
    return bool(np.isnan(_number(cell))) and not is_gap_word(cell)


def rain_columns(name: str, columns: Sequence[Column], are_steps: bool) -> list[Column]:
    """Return the one column of rain, or the several that are stations. Where two readings remain, refuse.

    The values of tips and counters are nothing like the depths of steps, so they are judged only if `are_steps`.
    """
    named = [each for each in columns if each.name is Name.RAIN] or [
        each
        for each in columns
        if each.name is Name.VAGUE and not (are_steps and each.cannot_be_rain and not _is_counter(each))
    ]
    if len(columns) == 1 and columns[0].name is Name.RAIN:
        return named
    numeric = [each for each in columns if not each.is_text]
    open_ = [each for each in numeric if each.name in (Name.UNKNOWN, Name.MENTIONS_RAIN)]
    open_ = open_ or [each for each in numeric if not each.header]
    possible = [each for each in open_ if not (are_steps and each.cannot_be_rain)]
    likely = [each for each in possible if each.looks_like_rain] if are_steps else possible
    weather = [each for each in numeric if each.name is Name.WEATHER and not _may_be_a_place(each, likely)]
    if len(named) > 1:
        raise which_depths(name, named)
    if named:
        if _has_rivals(named[0], likely, weather, are_steps):
            raise which_depths(name, [*named, *likely])
        return named
    mentions = [each for each in possible if each.name is Name.MENTIONS_RAIN]
    if len(mentions) == 1 and not any(each.is_like(mentions[0]) for each in likely if each is not mentions[0]):
        return mentions
    found = likely or possible  # a file of wet steps only is never dry
    not_rain = len(open_) - len(found) + sum(not each.looks_like_rain for each in weather)
    # A table of stations may carry a column or two of something else; a table of the weather has many such.
    is_weather_table = len(found) <= 3 * not_rain
    are_periods = any(
        re.search(r"\d ?(h|hr|min|d)\b|hour|day|week|month|year", each.header.lower()) for each in mentions
    )
    if not found or (len(found) > 1 and (is_weather_table or are_periods)):
        raise which_depths(name, found or columns)
    if len(found) == 1 and not_rain > 1 and found[0].header and not split_unit(found[0].header)[1]:
        raise which_depths(name, numeric)  # sunshine and snow look like rain too
    places = [each for each in numeric if each.name is Name.WEATHER and _may_be_a_place(each, likely)]
    return sorted([*found, *places], key=lambda each: each.number)


def _is_counter(column: Column) -> bool:
    return has_word(words.CUMULATIVE, column.header) and not column.is_text


def _may_be_a_place(column: Column, likely: Sequence[Column]) -> bool:
    """Return whether a header with a word for the weather, such as Sun Valley, is one more station."""
    has_other_word = not all(re.fullmatch(f"{words.WEATHER}|{words.VAGUE}", word) for word in words_of(column.header))
    return len(likely) > 1 and has_other_word and column.is_like(likely[0])


def _has_rivals(named: Column, likely: Sequence[Column], weather: Sequence[Column], are_steps: bool) -> bool:
    """Return whether the header that names the rain may mean something else: Regen and Rain are also towns."""
    if named.name is Name.VAGUE and are_steps and likely and not named.looks_like_rain and not _is_counter(named):
        return True
    is_one_word = len(words_of(split_unit(named.header)[0])) == 1
    unit = split_unit(named.header)[1]
    rivals = [each for each in likely if each.is_like(named) and split_unit(each.header)[1] == unit]
    return is_one_word and not weather and bool(rivals) and 2 * len(rivals) >= len(likely)


def name_passed_over(
    name: str, taken: Sequence[Column], others: Sequence[Column], are_stations: bool, feedback: Feedback
) -> None:
    """Name every column of numbers that was not read: in a warning if it may have been rain or a station."""
    numeric = [each for each in others if not each.is_text and not np.isnan(each.numbers).all()]
    doubtful = [
        each
        for each in numeric
        if each.name is not Name.OTHER and (are_stations or (each.name is not Name.WEATHER and each.is_like(taken[0])))
    ]
    if numeric:
        (feedback.warn if doubtful else feedback.info)(
            tr(
                "{name}: the rain was read from {taken}. Columns of numbers that were passed over: {others}.",
                name=name,
                taken=listing((each.title for each in taken), 5),
                others=listing((each.title for each in numeric), 100),
            )
        )


def which_depths(name: str, among: Sequence[Column | str]) -> NeedsLayout:
    return NeedsLayout(
        tr(
            "{name}: cannot tell which column holds the rain, among: {columns}. If it is one of them, set 'Depth "
            "column' (DEPTH_COLUMN).",
            name=name,
            columns=listing(each if isinstance(each, str) else each.title for each in among),
        )
    )
