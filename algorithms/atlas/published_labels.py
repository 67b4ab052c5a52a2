"""The frequencies of a published table: what its labels and headers say, and the C that they stand for."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from enum import Enum, auto

import numpy as np

from ..base.errors import InputError
from ..base.text import listing, tr
from ..tables.durations import DURATION_WORDS, parse_duration, unit_of_time_min
from ..tables.measures import split_unit
from ..tables.values import column_key
from .publication import Frequencies
from .settings import Probability


class Axis(Enum):
    """What a header says that a column, or a row of labels, holds."""

    DURATION = auto()
    YEARS = auto()
    PER_YEAR = auto()
    PERCENT = auto()
    PROBABILITY = auto()  # in percent or as a fraction
    FREQUENCY = auto()  # in no stated unit
    CAPITAL_T = auto()  # used for durations and for return periods alike


FREQUENCY_AXES = (Axis.YEARS, Axis.PER_YEAR, Axis.PERCENT, Axis.PROBABILITY, Axis.FREQUENCY)

_NUMBER = r"(\d+(?:[.,]\d+)?)"
_YEAR_UNIT = r"a|y|yrs?|years?|lata?|latach|rok|jahren?|jahr|ans?"
_LABELS = {
    Axis.FREQUENCY: re.compile(_NUMBER),
    Axis.YEARS: re.compile(rf"(?:[tc]n?|tr|rp|ari)?[ =]*{_NUMBER}[ -]?(?:{_YEAR_UNIT})?(?: ari)?"),
    Axis.PERCENT: re.compile(rf"p?[ =]*{_NUMBER} ?%(?: aep)?"),
    Axis.PROBABILITY: re.compile(rf"p[ =]*{_NUMBER}"),
}
_KOSTRA_SYMBOL = re.compile(r"(?i)(?<![a-z])(hn|rn|uc)(?![a-z])")
_RETURN_PERIOD_WORDS = {"return", "recurrence", "wiederkehrzeit", "wiederkehrintervall", "jahrlichkeit", "ari", "rp"}
_RETURN_PERIOD_WORDS |= {"powtarzalnosci", "retour", "tr", "tn"}
_FREQUENCY_WORDS = {"frequency", "frequencies", "czestosc", "czestotliwosc", "haufigkeit"}
_PROBABILITY_WORDS = {"probability", "prawdopodobienstwo", "wahrscheinlichkeit", "aep"}


def axis_of(header: str) -> Axis | None:
    """Return what a header names, going by its whole words and its unit.

    >>> [axis_of(each).name for each in ("t [min]", "T_years", "p [%]", "frequency (1/a)", "T", "Czas trwania")]
    ['DURATION', 'YEARS', 'PERCENT', 'PER_YEAR', 'CAPITAL_T', 'DURATION']
    """
    key = column_key(split_unit(header)[0])
    words = set(key.split("_"))
    symbol = re.sub(rf"_({_YEAR_UNIT}|percent|pct|min|h)$", "", key)
    if words & set(DURATION_WORDS) or (unit_of_time_min(header) and (symbol in ("t", "d") or len(words) == 1)):
        return Axis.DURATION
    if split_unit(header)[1] and symbol in ("p", "c"):  # P [mm] is a depth
        return None
    is_probability = bool(words & _PROBABILITY_WORDS) or symbol == "p"
    if is_probability or words & (_FREQUENCY_WORDS | _RETURN_PERIOD_WORDS) or symbol in ("c", "t", "n"):
        if "%" in header or words & {"percent", "pct"}:
            return Axis.PERCENT
        if re.search(rf"(\b1 ?/ ?|per[ _])({_YEAR_UNIT})\b", header.casefold()):
            return Axis.PER_YEAR
        if is_probability:
            return Axis.PROBABILITY
        in_years = re.search(rf"(?<![a-z])({_YEAR_UNIT})(?![a-z])", header.casefold())
        if in_years or words & _RETURN_PERIOD_WORDS or symbol == "c":
            return Axis.YEARS
        if words & _FREQUENCY_WORDS:
            return Axis.FREQUENCY
    if symbol == "t" and header.lstrip().startswith("T"):
        return Axis.CAPITAL_T
    return Axis.DURATION if symbol in ("t", "d") else None


def kostra_symbol(header: str) -> str:
    """Return 'hn' (depth), 'rn' (intensity) or 'uc' (tolerance) if the header has one of these German symbols."""
    found = _KOSTRA_SYMBOL.search(header)
    return found[1].lower() if found else ""


def parse_frequency(text: str) -> tuple[float, Axis] | None:
    """Return the number in a frequency's label and what the label says it is, or None if the text is no such label.

    >>> [(number, axis.name) for number, axis in map(parse_frequency, ("HN_010A", "p = 0,5 %", "25-yr [mm]", "2"))]
    [(10.0, 'YEARS'), (0.5, 'PERCENT'), (25.0, 'YEARS'), (2.0, 'FREQUENCY')]
    """
    bare = re.sub(r"[\[\]()_]", " ", _KOSTRA_SYMBOL.sub("", split_unit(text)[0]))
    for axis, pattern in _LABELS.items():
        found = pattern.fullmatch(" ".join(bare.casefold().split()))
        if found and (number := float(found[1].replace(",", "."))) > 0:
            return number, axis
    return None


def axis_of_labels(labels: Iterable[str]) -> Axis | None:
    """Return what labels such as '15 min' or 'C=10' say that they are; None for bare numbers."""
    for label in labels:
        frequency = parse_frequency(label)
        if parse_duration(label)[1]:
            return Axis.DURATION
        if frequency and frequency[1] is not Axis.FREQUENCY:
            return frequency[1]
    return None


def years_of_percent(percent: np.ndarray, reading: Frequencies) -> np.ndarray:
    """Return C for probabilities in percent: 100/p, or -1/ln(1 - p/100) if p is the chance in a year (Langbein 1949).

    >>> years_of_percent(np.array([50.0]), Frequencies.RATE), years_of_percent(np.array([50.0]), Frequencies.ANNUAL)
    (array([2.]), array([1.4427]))
    """
    return (100 / percent if reading is Frequencies.RATE else -1 / np.log1p(-percent / 100)).round(4)


def percent_reading(name: str, percents: Sequence[float], probability: Probability) -> Frequencies:
    """Return the user's reading of these probabilities. Refuse if there is none, or if they cannot be probabilities."""
    shown = listing(f"{each:g}" for each in percents)
    if probability is Probability.NOT_STATED:
        raise InputError(
            tr(
                "{name} gives probabilities in percent ({values}). Set 'Probabilities mean' (PROBABILITY): PANDa's "
                "are 1/C, while those from annual maxima are the chance in a year.",
                name=name,
                values=shown,
            )
        )
    if max(percents) > 100 or (max(percents) == 100 and probability is Probability.ANNUAL):
        raise InputError(
            tr("{name}: {values} cannot all be probabilities in percent, as read here.", name=name, values=shown)
        )
    return Frequencies.RATE if probability is Probability.RATE else Frequencies.ANNUAL
