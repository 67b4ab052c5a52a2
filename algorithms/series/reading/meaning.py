"""What a column's numbers mean, from what the file states, its layout and the settings. They may not disagree."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...base.errors import InputError
from ...base.feedback import Feedback
from ...base.origin import SYNTHETIC_NOTE, Origin
from ...base.text import listing, tr
from ...tables.measures import Measure, measure_of, measures_in, split_unit, stated_measures, stated_tip_mm, unit_cell
from ...tables.values import numbers_or_nan
from ..layout import Layout
from ..settings import Kind, ReadSettings
from .head import Head
from .rain_columns import Column
from .roles import ColumnRoles
from .vocabulary import COUNTS, RATES, has_word

QUALITY_NAMES = ("quality", "quality_index", "qi", "jakosc", "wskaznik_jakosci", "qualitat", "qualitaet")
_UNIT_NAMES = ("unit", "units", "jednostka", "einheit")
# Signs of a file from the United States, whose depths may be inches.
_AMERICAN = re.compile(r"(?i)\b(WBAN|COOP):\d|GHCND:US|\bREPORT_?T\w+|[°(\[] ?F\b|\bmph\b|\binHg\b")


def with_layout(settings: ReadSettings, layout: Layout, name: str) -> ReadSettings:
    """Return the settings with what the layout adds to them. A setting that contradicts it is refused."""
    parameters = {
        "stamp": "STAMP",
        "step_min": "STEP",
        "date_order": "DATE_ORDER",
        "kind": "SERIES_KIND",
        "tip_mm": "TIP_DEPTH",
        "time_zone": "TIME_ZONE",
    }
    for key, parameter in parameters.items():
        said = getattr(layout, key)
        asked = getattr(settings, key)
        if said != getattr(Layout, key):
            if asked not in (said, getattr(ReadSettings, key)):
                raise InputError(
                    tr(
                        "{name}: its layout has {key} = {value}, and {parameter} says otherwise. Change one of them.",
                        name=name,
                        key=key,
                        value=getattr(said, "value", said),
                        parameter=parameter,
                    )
                )
            settings = replace(settings, **{key: said})
    return settings


def column_measure(
    head: Head, column: Column | None, roles: ColumnRoles, layout: Layout, settings: ReadSettings, feedback: Feedback
) -> Measure:
    """Return what one unit of the column is. Without a column, each row is a tip."""
    name = head.file.name
    notes = [*head.preamble, *head.header[:100]]
    if column is None:
        return tip_measure(name, notes, settings)
    stated = measure_of(unit_cell(column.unit)) or split_unit(column.header)[1] or _stated_for(head, column, roles)
    if layout.unit:
        measure = depth_measure(name, measure_of(layout.unit), [], settings) or Measure()
        if stated and stated != measure:
            feedback.warn(
                tr(
                    "{name} states the unit {stated}, but was read in {unit}, as its layout says.",
                    name=name,
                    stated=stated.label,
                    unit=layout.unit,
                )
            )
    elif (
        layout.tip_mm or not stated and (has_word(COUNTS, column.header) or _counts_tips(head, column, roles, settings))
    ):
        measure = tip_measure(name, [] if layout.tip_mm else notes, settings)
    else:
        found = depth_measure(name, stated, head.preamble if head.stated_measures else [], settings)
        measure = found or _assumed(head, column, roles)
    if measure.is_intensity and roles.reading.kind is not Kind.STEPS:
        raise InputError(tr("{name}: tips, counters and traces cannot be in {unit}.", name=name, unit=measure.label))
    return measure


def _stated_for(head: Head, column: Column, roles: ColumnRoles) -> Measure | None:
    """Return the unit that a column of units gives, or a line of the preamble that explains this very column."""
    found: set[Measure | None] = set()
    if (units := head.keyed(_UNIT_NAMES) if len(head.header) < 100 else None) is not None:
        rows = [row for row in head.rows if all(row[at] in values for at, values in roles.only_rows)]
        found = set(map(measure_of, {row[units] for row in rows})) - {None}
    if not found and column.header and head.preamble:
        begins = re.compile(rf"[\W\d]*{re.escape(column.header)}( *[=:;,\t(\[]|  )")
        found = {each for line in head.preamble if begins.match(line) for each in measures_in(line)}
    if len(found) > 1:
        raise _unit_in_doubt(head.file.name, found)
    return next(iter(found), None)


def _assumed(head: Head, column: Column, roles: ColumnRoles) -> Measure:
    """Return millimetres, unless something suggests that the file has another unit."""
    is_american = "T" in column.cells or _AMERICAN.search(" ".join([*head.header[:30], *head.rows[0][:5]]))
    may_be_inches = is_american and any(re.fullmatch(r"\d*\.\d\d", cell) for cell in column.cells)
    is_ghcn = "PRCP" in (column.header, *(value for match in roles.only_rows for value in match.values))
    may_be_tenths = is_ghcn and not any("." in cell or "," in cell for cell in column.cells)
    in_metres = re.search(r"[(\[]m[)\]]", column.header)
    if (
        has_word(f"{RATES}|ft|feet", re.sub(r"[(\[]", " ", column.header))
        or in_metres
        or may_be_inches
        or may_be_tenths
    ):
        raise unit_not_stated(head.file.name, column.title)
    return Measure(label=tr("mm (assumed)"))


def _counts_tips(head: Head, column: Column, roles: ColumnRoles, settings: ReadSettings) -> bool:
    """Return whether a column without a unit counts tips, as whole numbers do where a tip's depth is known."""
    if settings.unit.value or head.stated_measures:
        return False
    if roles.reading.kind in (Kind.TIPS, Kind.COUNTER):
        return bool(settings.tip_mm) or not any(re.search(r"[.,]\d*[1-9]", cell) for cell in column.cells)
    if roles.reading.kind is not Kind.STEPS or not (settings.tip_mm or stated_tip_mm(head.preamble)):
        return False
    if any("." in cell or "," in cell for cell in column.cells):
        return False
    if (column.numbers > 0).any():
        return True
    for chunk, _ in head.file.chunks(head.first_line, len(head.header), spoil=[column.number]):
        numbers = numbers_or_nan(chunk[column.number])
        if (numbers > 0).any():
            return bool((numbers[numbers > 0] == np.round(numbers[numbers > 0])).all())
    return False


def depth_measure(name: str, stated: Measure | None, preamble: Sequence[str], settings: ReadSettings) -> Measure | None:
    """Return the unit from the column, else the preamble, else the settings; None if nobody gives one."""
    asked = measure_of(settings.unit.value)
    found = {stated} if stated else stated_measures(preamble)
    if found and (len(found) > 1 if asked is None else asked not in found):
        raise _unit_in_doubt(name, {*found, asked})
    return asked or next(iter(found), None)


def unit_not_stated(name: str, column: str) -> InputError:
    return InputError(
        tr("{name}: column '{column}' does not state its unit. Set 'Unit' (SERIES_UNIT).", name=name, column=column)
    )


def _unit_in_doubt(name: str, measures: set[Measure | None]) -> InputError:
    return InputError(
        tr(
            "{name}: the unit is in doubt between {units}. Correct the file, or set 'Unit' (SERIES_UNIT) to one "
            "that it states.",
            name=name,
            units=listing(sorted({each.label for each in measures if each})),
        )
    )


def tip_measure(name: str, preamble: Sequence[str], settings: ReadSettings) -> Measure:
    """Return the depth of a tip, from the file's notes or the settings. Refuse if they differ or give none."""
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
    return Measure(mm, label=tips_label(mm))


def tips_label(tip_mm: float) -> str:
    return tr("tips of {depth:g} mm", depth=tip_mm)


def stated_origin(preamble: Sequence[str]) -> Origin:
    """Return the origin that the lines above the header state."""
    return Origin(synthetic=any(re.search(SYNTHETIC_NOTE.replace(", ", r"\W+"), line) for line in preamble))
