"""The allowed range of each value that a user may set, and the reader of typed numbers.

Processing, the Python interface, the command and the dock all read a value through its limit, so they accept and
refuse the same things. A number is taken as typed or refused: it is never clamped, rounded or taken as 0.
"""

from __future__ import annotations

import math
import numbers
import re
from dataclasses import dataclass
from typing import Generic, TypeVar, cast

from .errors import InputError
from .text import tr, with_decimal_mark

Kind = TypeVar("Kind", int, float)

# Thousands may be set off by spaces, as in 1 440. In Python's patterns \s covers the no-break spaces too.
_NUMBER = re.compile(
    r"[+-]?(?:(?:[1-9][0-9]{0,2}(?:\s[0-9]{3})+|[0-9]+)(?:[.,][0-9]*)?|[.,][0-9]+)(?:[eE][+-]?[0-9]+)?"
)
_COMMA_OF_THOUSANDS = re.compile(r"[+-]?[1-9][0-9]{0,2},[0-9]{3}")


def typed_number(value: object) -> float:
    """Return a number, or the number that a text spells with a decimal comma or point. Anything else gives NaN.

    >>> typed_number("0,6"), typed_number("1 440"), typed_number("1e-5"), typed_number("7 min")
    (0.6, 1440.0, 1e-05, nan)
    """
    if isinstance(value, bool):
        return math.nan
    if isinstance(value, numbers.Real):
        try:
            return float(value)
        except OverflowError:
            return math.nan
    text = str(value).strip().replace("−", "-")
    return float(re.sub(r"\s", "", text).replace(",", ".")) if _NUMBER.fullmatch(text) else math.nan


def number_text(number: float) -> str:
    """Write a number in full, with the decimal mark of the user's language.

    >>> number_text(1e7), number_text(0.25)
    ('10000000', '0.25')
    """
    return with_decimal_mark(f"{number:.12g}")


@dataclass(frozen=True)
class _Range(Generic[Kind]):
    least: float
    most: float
    or_zero: bool = False  # 0 is allowed too, and asks for an automatic choice

    def allows(self, number: float) -> bool:
        return self.least <= number <= self.most or (self.or_zero and number == 0)

    @property
    def words(self) -> str:
        """The range as a phrase, such as 'a number from 0 to 1'."""
        allowed = self._span(number_text(self.least), number_text(self.most))
        return tr("0, or {allowed}", allowed=allowed) if self.or_zero else allowed

    def read(self, value: object, name: str = "") -> Kind:
        """Return the value as a number, or raise an `InputError` that gives `name` and the allowed range."""
        number = typed_number(value)
        text = str(value).strip()
        start = f"{name}: " if name else ""
        if _COMMA_OF_THOUSANDS.fullmatch(text) and self.allows(float(text.replace(",", ""))):
            raise InputError(
                start
                + tr(
                    "the comma in '{text}' may be a decimal mark or set off thousands. Write {decimal} or {whole}.",
                    text=text,
                    decimal=f"{number:g}",
                    whole=text.replace(",", ""),
                )
            )
        if not self.allows(number):
            raise InputError(start + tr("must be {allowed}, not '{text}'.", allowed=self.words, text=text[:40]))
        return cast(Kind, int(number) if isinstance(self, WholeLimit) else number)

    def _span(self, least: str, most: str) -> str:
        raise NotImplementedError


class Limit(_Range[float]):
    """A closed range of numbers.

    >>> Limit(0, 1).read("0,6")
    0.6
    """

    def _span(self, least: str, most: str) -> str:
        return tr("a number from {least} to {most}", least=least, most=most)


class WholeLimit(_Range[int]):
    """A closed range of whole numbers.

    >>> WholeLimit(4, 48).read(16.0)
    16
    """

    def allows(self, number: float) -> bool:
        return super().allows(number) and float(number).is_integer()

    def _span(self, least: str, most: str) -> str:
        return tr("a whole number from {least} to {most}", least=least, most=most)


# Most upper limits are not physical. They lie far beyond any sound use, and catch a value given in the wrong unit.

# Any run
SEED = WholeLimit(0, 2**31 - 1)  # the largest that QGIS's dialogs hold
THREADS = WholeLimit(0, 256)
DURATION_MIN = Limit(1, 366 * 1440)  # an atlas has a narrower range of its own
WHOLE_DURATION_MIN = WholeLimit(DURATION_MIN.least, DURATION_MIN.most)
FREQUENCY_YEARS = Limit(0.01, 10_000)  # likewise

# Series and their maxima
SERIES_STEP_MIN = WholeLimit(0, 1440)
TIP_DEPTH_MM = Limit(0, 10)
PEAK_COUNT = WholeLimit(0, 10_000)
DRY_GAP_MIN = WholeLimit(0, 30 * 1440)
YEAR_SHARE = Limit(0, 1)
RADAR_QUALITY = Limit(0, 1)
RADAR_SPACING_M = Limit(100, 1e6)

# Checks
ENVELOPE_MM = Limit(1, 100_000)
NEIGHBOUR_FACTOR = Limit(1.2, 100)
NEIGHBOUR_RADIUS_M = Limit(100, 500_000)
CONFIRMING_RATIO = Limit(0.05, 1)
DAY_START_H = WholeLimit(-24, 23)
DAILY_GAUGE_DISTANCE_M = Limit(0, 100_000)
REVIEWED_MAXIMA = WholeLimit(1, 1000)

# Building an atlas
CELL_SIZE_M = Limit(0.001, 1e6)  # the number of cells is limited too, and that refusal says more
MIN_YEARS = WholeLimit(0, 200)
RANKS = WholeLimit(5, 100, or_zero=True)  # a distribution of three parameters is not fitted to fewer than five
SCALING_EXPONENT = Limit(0, 1)  # depth does not fall with duration, nor does intensity rise
EXPONENT_BREAK_MIN = Limit(1, 1440)
LAGS = WholeLimit(4, 50)
MASK_THRESHOLD = Limit(2.5, 100)
MASK_SHARE = Limit(0, 0.25)
REALISATIONS = WholeLimit(4, 10_000)  # quartiles need four
KEPT_REALISATIONS = WholeLimit(1, REALISATIONS.most)
NEIGHBOURS = WholeLimit(4, 48)
FOLDS = WholeLimit(2, 10_000, or_zero=True)  # one fold leaves nothing to predict from
DEMO_YEARS = WholeLimit(10, 100)

# Single gauges and synthetic series
SIGNIFICANCE_LEVEL = Limit(0.001, 0.2)
CHANGE_YEAR = WholeLimit(1000, 9999, or_zero=True)
INTERVAL_RESAMPLES = WholeLimit(200, 20_000)
TEST_RESAMPLES = WholeLimit(39, 20_000)  # the smallest p-value, 1 / (n + 1), is then 0.025
SITE_SIDE_M = Limit(500, 200_000)
DEPTH_CLASSES = WholeLimit(1, 12)
SERIES_REALISATIONS = WholeLimit(1, 10_000)

# Design
DEPTH_MM = Limit(0, 10_000)
CLIMATE_FACTOR = Limit(0.5, 3)
STORM_STEP_MIN = WholeLimit(1, 1440)
PEAK_SHARE = Limit(0, 0.95)
RUNOFF = Limit(0, 1)
FLOW_TIME_MIN = Limit(0, 100_000)
OUTFLOW_L_S = Limit(0, 1e7)
RISK_FACTOR = Limit(1, 2)
YEARLY_TOTAL_MM = Limit(300, 2000)
REINHOLD_INTENSITY_L_S_HA = Limit(30, 300)
