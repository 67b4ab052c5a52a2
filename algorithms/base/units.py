"""Durations, frequencies and intensities as users write and read them."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable, Sequence
from enum import Enum
from typing import Any

from .errors import InputError
from .feedback import SILENT, Feedback
from .limits import WHOLE_DURATION_MIN, WholeLimit, number_text, typed_number
from .text import listing, tr

MINUTES_PER_DAY = 1440
STANDARD_DURATIONS_MIN = (5, 10, 15, 30, 45, 60, 90, 120, 180, 360, 720, 1080, 1440, 2160, 2880, 4320)
STANDARD_FREQUENCIES_YEARS = (1, 2, 5, 10, 20, 50, 100)
LOWEST_FREQUENCY_YEARS = 1.0
HIGHEST_FREQUENCY_YEARS = 100.0
LONGEST_DURATION_MIN = int(WHOLE_DURATION_MIN.most)
# The envelopes' depths for one hour (Licznar and Zaleski 2020, 4.7 and 4.4)
POLAND_RECORD_MM, WORLD_RECORD_MM = 120.0, 422.0

_THOUSANDS = re.compile(r"[1-9]\s[0-9]{3}")  # 1 440; two digits before the space are likelier a list, as in 60 120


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


def parse_numbers(text: str, label: str, feedback: Feedback = SILENT) -> tuple[float, ...]:
    """Read a typed list into its distinct positive numbers, ascending.

    Commas or spaces part the numbers. With semicolons, a comma is a decimal mark. A list that may have been meant in
    another way, such as '1,5 2,5' or '1 440', is repeated in a warning as it was read.

    >>> parse_numbers("60, 5,15", "Durations"), parse_numbers("1,5; 2", "Frequencies"), parse_numbers("5, 1 440", "")
    ((5.0, 15.0, 60.0), (1.5, 2.0), (5.0, 1440.0))
    """
    pieces = [piece.strip() for piece in text.split(";" if ";" in text else ",")]
    words = [
        word
        for piece in pieces
        for word in ([piece] if len(pieces) > 1 and _THOUSANDS.fullmatch(piece) else piece.split())
    ]
    for word in words:
        if not 0 < typed_number(word) < math.inf:
            raise InputError(
                tr("{label}: '{word}' is not a positive number. Write a list such as 5,15,60.", label=label, word=word)
            )
    numbers = tuple(sorted(set(map(typed_number, words))))
    mixed = ";" not in text and "." not in text and re.search(r"\d,\d", text) and re.search(r"\d,?\s+\d", text)
    if mixed or _THOUSANDS.fullmatch(text.strip()):
        feedback.warn(
            tr(
                "{label}: '{text}' was read as the list {numbers}. Put semicolons between numbers that have a decimal "
                "comma or a space in them.",
                label=label,
                text=text,
                numbers="; ".join(map(number_text, numbers)),
            )
        )
    return numbers


def parse_whole_numbers(
    text: str, label: str, limit: WholeLimit = WHOLE_DURATION_MIN, feedback: Feedback = SILENT
) -> tuple[int, ...]:
    """Read a typed list as `parse_numbers` does, and refuse numbers that are not whole or lie outside the limit."""
    return tuple(limit.read(number, label) for number in parse_numbers(text, label, feedback))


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
