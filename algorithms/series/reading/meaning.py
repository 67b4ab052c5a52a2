"""What a column's numbers mean, from what the file states and what the user set. The two may not disagree."""

from __future__ import annotations

import re
from collections.abc import Sequence

import numpy as np

from ...base.errors import InputError
from ...base.origin import SYNTHETIC_NOTE, Origin
from ...base.text import listing, tr
from ...tables.measures import Measure, measure_of, stated_measures, stated_tip_mm
from ...tables.values import column_key
from ..settings import ReadSettings

CUMULATIVE = r"cum(ul\w*)?|accum\w*|counter|(s|a)?kumul\w*|narastaj\w*|licznik|zae?hler\w*"
QUALITY_NAMES = ("quality", "quality_index", "qi", "jakosc", "wskaznik_jakosci", "qualitat", "qualitaet")
COUNTS = r"(cum\w*|total)?tips?|pulses?|impuls\w*|counts?|events?|przechyl\w*|kippung\w*"
_RISES_TO_TELL, _MOST_FALLS = 12, 0.15


def has_word(pattern: str, header: str) -> bool:
    """
    >>> has_word(CUMULATIVE, "CumulativeTips"), has_word(COUNTS, "CumulativeTips"), has_word(COUNTS, "Stips")
    (True, True, False)
    """
    return any(re.fullmatch(pattern, word) for word in words_of(header))


def words_of(header: str) -> list[str]:
    return column_key(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", header)).split("_")


def depth_measure(name: str, stated: Measure | None, preamble: Sequence[str], settings: ReadSettings) -> Measure | None:
    """The unit from the column, else the preamble, else the settings; None if nobody gives one."""
    asked = measure_of(settings.unit.value)
    found = {stated} if stated else stated_measures(preamble)
    if found and (len(found) > 1 if asked is None else asked not in found):
        raise InputError(
            tr(
                "{name}: the unit is in doubt between {units}. Correct the file, or set 'Unit' (SERIES_UNIT) to one "
                "that it states.",
                name=name,
                units=listing(sorted({each.label for each in (*found, asked) if each})),
            )
        )
    return asked or next(iter(found), None)


def tip_measure(name: str, preamble: Sequence[str], settings: ReadSettings) -> Measure:
    stated = stated_tip_mm(preamble)
    if stated and settings.tip_mm and abs(stated - settings.tip_mm) > 1e-6:
        raise InputError(
            tr(
                "{name} says that a tip is {stated:g} mm, but 'Depth of a tip' (TIP_DEPTH) is {asked:g}.",
                name=name,
                stated=stated,
                asked=settings.tip_mm,
            )
        )
    if not (stated or settings.tip_mm):
        raise InputError(
            tr(
                "{name} counts tips, and does not say how much rain one is. Set 'Depth of a tip' (TIP_DEPTH): 0.1 and "
                "0.2 mm are usual, and 0.01 in is 0.254 mm.",
                name=name,
            )
        )
    mm = stated or settings.tip_mm
    return Measure(mm, False, tr("tips of {depth:g} mm", depth=mm))


def climbs(values: np.ndarray) -> bool:
    """Whether values in order of time behave like a running total. Depths of steps fall as often as they rise."""
    change = np.diff(values[~np.isnan(values)])
    rises = np.count_nonzero(change > 0)
    return bool(rises >= _RISES_TO_TELL and np.count_nonzero(change < 0) <= _MOST_FALLS * rises)


def doubtful_kind(station: str) -> InputError:
    """Either guess would be ruinous."""
    return InputError(
        tr(
            "Station {station}: it is not clear whether the values are depths of steps, tips or a running total. "
            "Set 'Rows are' (SERIES_KIND).",
            station=station,
        )
    )


def stated_origin(preamble: Sequence[str]) -> Origin:
    """The origin that the lines above the header state."""
    return Origin(synthetic=any(re.search(SYNTHETIC_NOTE.replace(", ", r"\W+"), line) for line in preamble))
