"""Durations, frequencies and intensities as users write and read them."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable, Sequence
from enum import Enum
from typing import Any

from .errors import InputError
from .text import listing, tr

MINUTES_PER_DAY = 1440
STANDARD_DURATIONS_MIN = (5, 10, 15, 30, 45, 60, 90, 120, 180, 360, 720, 1080, 1440, 2160, 2880, 4320)
STANDARD_FREQUENCIES_YEARS = (1, 2, 5, 10, 20, 50, 100)
LOWEST_FREQUENCY_YEARS = 1.0
HIGHEST_FREQUENCY_YEARS = 100.0
LONGEST_DURATION_MIN = 366 * MINUTES_PER_DAY
# The envelopes' depths for one hour (Licznar and Zaleski 2020, 4.7 and 4.4)
POLAND_RECORD_MM, WORLD_RECORD_MM = 120.0, 422.0


class Quantity(Enum):
    """The ways to state a rain. The values are the names of their columns."""

    DEPTH = "depth_mm"
    INTENSITY_L_S_HA = "intensity_l_s_ha"
    INTENSITY_MM_H = "intensity_mm_h"

    @property
    def unit(self) -> str:
        return {"depth_mm": "mm", "intensity_l_s_ha": "l/(s ha)", "intensity_mm_h": "mm/h"}[self.value]

    def of(self, depth_mm: Any, duration_min: Any) -> Any:
        """A millimetre on a hectare is 10,000 litres.

        >>> round(Quantity.INTENSITY_L_S_HA.of(1, 1), 2)
        166.67
        """
        if self is Quantity.DEPTH:
            return depth_mm
        return depth_mm / duration_min * (60 if self is Quantity.INTENSITY_MM_H else 10_000 / 60)


def parse_numbers(text: str, label: str) -> tuple[float, ...]:
    """The distinct positive numbers of a list, ascending. With semicolons, a comma is a decimal mark.

    >>> parse_numbers("60, 5,15", "Durations"), parse_numbers("1,5; 2", "Frequencies")
    ((5.0, 15.0, 60.0), (1.5, 2.0))
    """
    words = re.split(r"[;\s]+", text.replace(",", ".")) if ";" in text else re.split(r"[,\s]+", text)
    numbers = set()
    for word in filter(None, words):
        try:
            number = float(word)
        except ValueError:
            number = math.nan
        if not 0 < number < math.inf:
            raise InputError(
                tr("{label}: '{word}' is not a positive number. Write a list such as 5,15,60.", label=label, word=word)
            )
        numbers.add(number)
    return tuple(sorted(numbers))


def parse_whole_numbers(text: str, label: str, largest: int = LONGEST_DURATION_MIN) -> tuple[int, ...]:
    numbers = parse_numbers(text, label)
    for number in numbers:
        if not number.is_integer() or number > largest:
            raise InputError(
                tr(
                    "{label}: {number:g} is not a whole number from 1 to {largest}.",
                    label=label,
                    number=number,
                    largest=largest,
                )
            )
    return tuple(int(number) for number in numbers)


def format_numbers(numbers: Iterable[float]) -> str:
    return ",".join(f"{number:g}" for number in numbers)


def require_frequencies(
    frequencies_years: Sequence[float], least: float = LOWEST_FREQUENCY_YEARS, most: float = HIGHEST_FREQUENCY_YEARS
) -> None:
    require_within(
        frequencies_years,
        least,
        most,
        tr("This atlas covers frequencies from {least:g} to {most:g} years.", least=least, most=most),
    )


def require_within(asked: Sequence[float], least: float, most: float, covers: str) -> None:
    """Refuse to extrapolate. `covers` is a sentence that gives the range."""
    outside = [f"{value:g}" for value in asked if not least <= value <= most]
    if outside or len(asked) == 0:
        raise InputError(
            tr(
                "{covers} It gives no value for: {outside}.",
                covers=covers,
                outside=listing(outside) or tr("an empty list"),
            )
        )
