"""The units that files state for rain, in a header, a row of units or a line of the preamble."""

from __future__ import annotations

import re
from collections.abc import Iterable
from dataclasses import dataclass, field

from ..base.units import MINUTES_PER_DAY

_LENGTHS_MM = {
    r"mm|mil+imet(?:er|re|r)\w*|(?:l|kg) ?/ ?m(?:2|²|\^2)": 1.0,
    r"cm|centimet(?:er|re)s?": 10.0,
    r"in|inch|inches|cal[ei]|calach|zoll": 25.4,
    r"[uµμ]m": 0.001,
}
_FRACTIONS = {
    r"0[.,]1|1/10|tenths?(?: of)?(?: an?)?|zehntel|dziesi[aą]t\w+(?: cz[eę][sś]ci\w*)?": 0.1,
    r"0[.,]01|1/100|hundredths?(?: of)?(?: an?)?|hundertstel": 0.01,
    r"0[.,]001|1/1000|thousandths?(?: of)?(?: an?)?|tausendstel": 0.001,
}
_TIMES_MIN = {
    r"s|sec": 1 / 60,
    r"min|minute": 1.0,
    r"h|hr|hour|godz\w*|std|stunde": 60.0,
    r"d|day|dob[aeę]|tag": float(MINUTES_PER_DAY),
}
_PER = r"(?: ?/ ?| per | pro | na | )"
_RAIN = re.compile(
    rf"(?:(?P<fraction>{'|'.join(_FRACTIONS)}) ?)?(?P<length>{'|'.join(_LENGTHS_MM)})"
    rf"(?:{_PER}(?P<count>[1-9]\d{{0,3}})? ?(?P<time>{'|'.join(_TIMES_MIN)})(?:-1)?)?"
)
_IN_A_SENTENCE = re.compile(rf"\b(?:in|w) (?!in\b)({_RAIN.pattern})\b")  # as in 'Rain in inches at the airport'
_ENDS_IN_A_WORD = re.compile(r"(?i)(?<!\bin)(?<!unit)(?<!units)(?<=[a-z])\s+in\s*$")  # as in 'Temp In', for indoors
_LITRES = re.compile(r"(?:l|dm[3³])\W{1,3}s\W{0,3}ha\)?")
_ABOUT_RAIN = (
    r"\b(units?|jednostk\w+|einheit\w*|rain\w*|precip\w*|opad\w*|nieders\w*|regen\w*|depths?|values?|intens\w+"
    r"|nat[eę][zż]eni\w+|data|dane|werte|warto[sś]ci|amounts?|totals?|enhet|eenheid|unit[eé]|unidad|neerslag\w*)\b"
)
_ABOUT_THE_GAUGE = (
    r"resol|accura|precision|\btips?\b|bucket|rozdziel|dok[lł]adn|aufl[oö]|genau|orifice|diam|snow"
    r"|(?<!precipitation )(?<!rain )(?<!rainfall )height"
)
_OTHER_UNITS = (
    r"-|m|km|m ?(a\.?s\.?l\.?|n\.?p\.?m\.?)|°\w?|deg\w*|%|utc|years?|yrs?|a|lat|text|id|yyyy.*|dd.mm.*|hh:mm.*"
)


@dataclass(frozen=True)
class Measure:
    """One of the unit is `mm` millimetres or, if it is an intensity, that many millimetres a minute."""

    mm: float = 1.0
    is_intensity: bool = False
    label: str = field(default="mm", compare=False)


def measure_of(text: str) -> Measure | None:
    """Return the unit that the whole text names.

    >>> measure_of("1/10 mm").mm, measure_of("mm/5min"), measure_of("l/(s ha)").mm, measure_of("m")
    (0.1, Measure(mm=0.2, is_intensity=True, label='mm/5min'), 0.006, None)
    """
    label = " ".join(text.replace("_", " ").split()).rstrip(".")
    if _LITRES.fullmatch(label.lower()):
        return Measure(0.006, True, label)
    found = _RAIN.fullmatch(re.sub(r"^(mm|in) ?[*x×/] ?(10{1,3})$", r"1/\2 \1", label.lower()))  # as in 'mm*10'
    if found is None:
        return None
    mm = _look_up(_LENGTHS_MM, found["length"]) * _look_up(_FRACTIONS, found["fraction"])
    mm /= int(found["count"] or 1) * _look_up(_TIMES_MIN, found["time"])
    return Measure(float(f"{mm:.12g}"), bool(found["time"]), label)


def minutes_of(text: str) -> float | None:
    """Return the length of the unit of time that the text names."""
    word = text.strip(" .[]()").lower()
    return next((minutes for names, minutes in _TIMES_MIN.items() if re.fullmatch(f"({names})[sny]?", word)), None)


def split_unit(header: str) -> tuple[str, Measure | None]:
    """Return a header without its unit, and the unit.

    >>> [(name, unit.mm) for name, unit in map(split_unit, ["Rain (in)", "opad_mm_h", "Regen in mm", "P [0,1 mm] raw"])]
    [('Rain', 25.4), ('opad', 0.0166666666667), ('Regen', 1.0), ('P  raw', 0.1)]
    """
    header = header[:200]
    for bracket in re.finditer(r"\[([^\]]*)\]|\(((?:[^()]|\([^()]*\))*)\)", header):
        if measure := measure_of(re.sub(r"(?i)^(in|w) (?=\w\w)", "", bracket[1] or bracket[2] or "")):
            return (header[: bracket.start()] + header[bracket.end() :]).strip(), measure
    for start in [0, *(blank.end() for blank in re.finditer(r"[\s_,:]+", header))]:
        if measure := measure_of(header[start:]):
            return re.sub(r"(?i)([\s_](in|w))?[\s_,:]*$", "", header[:start]), measure
    return header, None


def unit_cell(cell: str) -> str:
    """Return a cell of a row of units, without its brackets."""
    return cell[1:-1].strip() if cell[:1] + cell[-1:] in ("[]", "()") else cell


def is_unit_row(cells: Iterable[str]) -> bool:
    """Return whether a row holds only units, or dashes that underline the header."""
    return all(
        not cell
        or cell != unit_cell(cell)
        or measure_of(cell)
        or minutes_of(cell)
        or re.fullmatch(rf"[-=]+|units?|jednostka|einheit|{_OTHER_UNITS}", cell.lower())
        for cell in cells
    )


def stated_measures(lines: Iterable[str]) -> set[Measure]:
    """Return the units that a preamble gives for the rain. A gauge's resolution is not one.

    >>> stated_measures(["Resolution of rain: 0.1 mm", "Rain in Spain", "Rainfall in inches; gauge 7"])
    {Measure(mm=25.4, is_intensity=False, label='inches')}
    """
    about_rain = (line for line in lines if re.search(_ABOUT_RAIN, line.lower()))
    return {each for line in about_rain for each in measures_in(line)}


def measures_in(line: str) -> set[Measure]:
    """Return the units of rain that a line of a preamble states.

    >>> [len(measures_in(line)) for line in ("Wind\\tRain\\tIn", "Unit: in", "Rain (in)", "Total: 612 mm")]
    [0, 1, 1, 0]
    """
    found = set()
    if not re.search(_ABOUT_THE_GAUGE, line.lower()):
        for clause in re.split(r"[;=]|,(?!\d)|\.\s", line[:1000]):
            name, measure = split_unit(clause.strip(' #"'))
            is_amount = re.search(r"\d$", name)  # such as '612 mm'
            if measure is None or is_amount or _ENDS_IN_A_WORD.search(clause):
                inside = _IN_A_SENTENCE.search(clause.lower())
                measure = measure_of(inside[1]) if inside else None
            if measure:
                found.add(measure)
    return found


def stated_tip_mm(lines: Iterable[str]) -> float:
    """Return the depth of a bucket's tip, or 0.

    >>> stated_tip_mm(["Note: one tip = 0,2 mm"]), stated_tip_mm(["0.01 in per tip"]), stated_tip_mm(["tips"])
    (0.2, 0.254, 0.0)
    """
    tip = r"(?:tip|bucket|impuls|przechy[lł]|kipp|wipp)\w*"
    depth = r"(\d?[.,]\d+|\d) ?(mm|in)(?:ch\w*)?\b"
    for line in lines:
        text = line[:1000].lower()
        found = re.search(rf"\b{tip}[a-z ]{{0,12}}[=:( ] ?{depth}", text) or re.search(rf"{depth}{_PER}{tip}", text)
        if found:
            return round(float(found[1].replace(",", ".")) * _look_up(_LENGTHS_MM, found[2]), 9)
    return 0.0


def _look_up(factors: dict[str, float], word: str | None) -> float:
    return next((factor for names, factor in factors.items() if word and re.fullmatch(names, word)), 1.0)
