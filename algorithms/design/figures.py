"""Numbers and units as a designer reads them, in the user's language."""

from __future__ import annotations

import math

from ..base.text import tr, with_decimal_mark
from ..base.units import Quantity


def format_value(value: float, quantity: Quantity = Quantity.DEPTH) -> str:
    """Write rain with three digits, which is more than it is known to. Depths keep the tenth that tables print.

    >>> [format_value(each) for each in (2.345, 17.46, 231.4)], format_value(231.4, Quantity.INTENSITY_L_S_HA)
    (['2.35', '17.5', '231.4'], '231')
    """
    decimals = 2 if value < 9.995 else 1 if value < 99.95 or quantity is Quantity.DEPTH else 0
    return "–" if math.isnan(value) else with_decimal_mark(f"{value:.{decimals}f}")


def rounded(value: float, digits: int = 3) -> str:
    """Write a result with at least this many significant digits, and with all of its whole part.

    >>> [rounded(each) for each in (4698.996, 12.04, 0.03125, 0, float("nan"))]
    ['4699', '12.0', '0.0312', '0', '–']
    """
    if not math.isfinite(value):
        return "–"
    decimals = max(digits - 1 - math.floor(math.log10(abs(value))), 0) if value else 0
    return with_decimal_mark(f"{value:.{decimals}f}").replace("-", "−")


def given(value: float, digits: int = 6) -> str:
    """Write an input as it was typed, without trailing zeros.

    >>> [given(each) for each in (0.6, 15.0, 1234567.0, 2.5e-5)]
    ['0.6', '15', '1234567', '0.000025']
    """
    text = rounded(value, digits)
    mark = with_decimal_mark(".")
    return text.rstrip("0").rstrip(mark) if mark in text else text


def unit_of(quantity: Quantity) -> str:
    return tr("l/(s·ha)") if quantity is Quantity.INTENSITY_L_S_HA else quantity.unit


def quantity_label(quantity: Quantity) -> str:
    name = tr("Rainfall depth h") if quantity is Quantity.DEPTH else tr("Rainfall intensity q")
    return f"{name} [{unit_of(quantity)}]"


def rain_label(duration_min: float, frequency_years: float) -> str:
    return f"t = {given(duration_min)} min, C = {given(frequency_years, 4)}"


def sentence(clause: str) -> str:
    return clause[:1].upper() + clause[1:] + "."
