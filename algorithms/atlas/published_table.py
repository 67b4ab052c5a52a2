"""A published duration x frequency table, in any of its usual arrangements, as one row for each value."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from ..base.errors import InputError
from ..base.feedback import Feedback
from ..base.text import listing, tr
from ..base.units import Quantity
from ..maxima.columns import DEPTH_NAMES, INTENSITY_NAMES
from ..tables.durations import full_header, parse_duration, read_durations, unit_of_time_min
from ..tables.matrix import corner_parts, name_passed_over, without_notes
from ..tables.measures import Measure, measure_of, split_unit, stated_measures
from ..tables.table import Table
from ..tables.values import column_key, without_missing_codes
from .model import COLUMN_OF_SURFACE, ESTIMATE
from .published_labels import FREQUENCY_AXES, Axis, axis_of, axis_of_labels, kostra_symbol, parse_frequency
from .published_places import PLACE_NAMES
from .settings import ImportSettings

_VALUE_NAMES = (*DEPTH_NAMES, "value", "wartosc", "h", "hn", "i", "q", "rn")
_INTENSITY_NAMES = (*INTENSITY_NAMES, "i", "q", "rn")


@dataclass(frozen=True)
class Entries:
    """A table's values, one a row, before their frequencies are interpreted.

    `frame` has the columns `row` (a position in `table`), `duration` in minutes, `label` (the number that the table
    gives for the frequency), and one for each surface. The estimate is in `measure`, and bounds in `bounds_measure`.
    """

    table: Table
    frame: pd.DataFrame
    axis: Axis  # what the table says that the labels are
    time_unit_known: bool
    measure: Measure
    measure_known: bool
    bounds_measure: Measure = Measure()


def long_columns(headers: Sequence[str]) -> tuple[str, str] | None:
    """Return the headers of the durations and of the frequencies, if the table has a column for each."""
    first = {axis_of(header): header for header in reversed(headers)}
    duration = first.get(Axis.DURATION) or first.get(Axis.CAPITAL_T)
    frequency = next((first[axis] for axis in (*FREQUENCY_AXES, Axis.CAPITAL_T) if axis in first), None)
    is_matrix = any(parse_frequency(header) or parse_duration(header)[1] for header in headers)
    return (duration, frequency) if duration and frequency and duration != frequency and not is_matrix else None


def is_label(header: str) -> bool:
    """Tell whether a header could be a frequency or a duration."""
    return parse_frequency(header) is not None or not math.isnan(parse_duration(header)[0])


def read_entries(table: Table, settings: ImportSettings, feedback: Feedback) -> Entries:
    """Find a table's arrangement and unit, and list its values."""
    table = replace(table, frame=table.frame.rename(columns=lambda header: full_header(table, header)), units={})
    columns = long_columns(list(table.frame.columns))
    return _from_long(table, *columns, settings, feedback) if columns else _from_matrix(table, settings, feedback)


def _from_long(table: Table, duration: str, frequency: str, settings: ImportSettings, feedback: Feedback) -> Entries:
    table = _without_footnotes(table, feedback)
    # A row of units may have put a second unit after the header's own.
    names = {header: column_key(split_unit(split_unit(header)[0])[0]) for header in table.frame.columns}
    units = {header: split_unit(header)[1] for header, name in names.items() if name in _VALUE_NAMES}
    if not units:
        table.require("depth_mm")
    wants_intensity = _chosen(settings).is_intensity
    is_intensity = {h: unit.is_intensity if unit else names[h] in _INTENSITY_NAMES for h, unit in units.items()}
    fitting = [h for h in units if units[h] == _chosen(settings)] or [
        h for h in units if is_intensity[h] == wants_intensity
    ]
    if len(fitting) > 1:
        raise InputError(
            tr(
                "{name}: several columns could hold the values: {columns}. Keep one.",
                name=table.name,
                columns=listing(fitting),
            )
        )
    header = (fitting or list(units))[0]
    # The header depth_mm has always been accepted for values in any unit.
    measure, known = _measure(table, [] if header == "depth_mm" and wants_intensity else [units[header]], settings)
    if is_intensity[header] and not measure.is_intensity:
        raise unit_refusal(table.name, measure)
    minutes, time_unit_known = read_durations(table, duration, unit_of_time_min(duration))
    labels, axis = _frequencies_down(table, frequency, axis_of(frequency))
    frame = pd.DataFrame({"row": np.arange(len(minutes)), "duration": minutes, "label": labels})
    frame[ESTIMATE] = without_missing_codes(table.numbers(header))
    used = [duration, frequency, *units, *map(table.find, PLACE_NAMES)]
    for surface, name in COLUMN_OF_SURFACE.items():
        bound = table.find(name)
        used.append(bound)
        if surface != ESTIMATE and not np.isnan(table.numbers(bound)).all():
            frame[surface] = without_missing_codes(table.numbers(bound))
    name_passed_over(table, [each for each in table.frame.columns if each not in used], feedback)
    return Entries(table, frame, axis, time_unit_known, measure, known, measure if header == "depth_mm" else Measure())


def _from_matrix(table: Table, settings: ImportSettings, feedback: Feedback) -> Entries:
    table = _without_footnotes(table, feedback)
    places = [header for header in map(table.find, PLACE_NAMES) if header]
    others = [header for header in table.frame.columns if header not in places] or places
    key = next((h for h in others if not is_label(h) and any(map(axis_of, corner_parts(h)))), others[0])
    headers = [header for header in others if header != key]
    down_caption = corner_parts(key)[0]
    across_caption = next((corner_parts(h)[1] for h in others if " \\ " in h), corner_parts(key)[1])
    durations_down = _durations_run_down(table, key, headers)
    unit_min = unit_of_time_min(down_caption if durations_down else across_caption)
    if durations_down:
        frequencies = {header: found for header in headers if (found := parse_frequency(header))}
        labelled = list(frequencies)
    else:
        durations = {header: parse_duration(header, unit_min) for header in headers}
        labelled = [header for header, (minutes, _) in durations.items() if not math.isnan(minutes)]
    unread = [header for header in headers if header not in labelled and re.search(r"\d", header)]
    if unread or not labelled:
        raise InputError(
            tr(
                "{name}: these headers name no frequency (like T10, C=10 or 10%) or duration (like 15 or 2 h): "
                "{columns}.",
                name=table.name,
                columns=listing(unread or headers or [key]),
            )
        )
    used = _in_one_unit(labelled, settings)
    name_passed_over(table, [header for header in headers if header not in used], feedback)
    stated = [split_unit(header)[1] for header in (*used, down_caption, across_caption)]
    measure, known = _measure(table, stated, settings)
    values = without_missing_codes(np.column_stack([table.numbers(table.require(header)) for header in used]))
    row, column = (each.ravel() for each in np.indices(values.shape))
    if durations_down:
        minutes, time_unit_known = read_durations(table, key, unit_min)
        axis = _one_axis(table.name, [frequencies[header][1] for header in used], axis_of(across_caption))
        columns = {"duration": minutes[row], "label": np.array([frequencies[header][0] for header in used])[column]}
    else:
        labels, axis = _frequencies_down(table, key, axis_of(down_caption))
        time_unit_known = all(durations[header][1] for header in used)
        columns = {"duration": np.array([durations[header][0] for header in used])[column], "label": labels[row]}
    frame = pd.DataFrame({"row": row, **columns, ESTIMATE: values.ravel()})
    return Entries(table, frame, axis, time_unit_known, measure, known)


def _without_footnotes(table: Table, feedback: Feedback) -> Table:
    """Drop the last rows if they hold only text, such as the source."""
    tail = table.frame.tail(20)
    is_data = [any(is_label(str(cell)) for cell in row) for row in tail.to_numpy()]
    return without_notes(table, [True] * (len(table.frame) - len(tail)) + is_data, feedback)


def _durations_run_down(table: Table, key: str, headers: list[str]) -> bool:
    """Tell the orientation from the units in the labels or, if they are bare numbers, from the corner."""
    texts = list(dict.fromkeys(table.texts(key)))
    down, across = (axis_of_labels(labels) for labels in (texts, headers))
    if down or across:
        return down is Axis.DURATION or (down is None and across is not Axis.DURATION)
    down, across = map(axis_of, corner_parts(key))
    # 'T \ D' is written for either orientation, and so is 'C/t'; a word or a unit is not.
    if down is Axis.DURATION and across is not Axis.DURATION:
        return True
    is_bare_symbol = len(corner_parts(key)[0]) == 1 and across is not None
    if down in FREQUENCY_AXES and across not in FREQUENCY_AXES and not is_bare_symbol:
        return False
    if not any(map(is_label, headers)):
        return True
    raise InputError(
        tr(
            "{name}: the corner '{corner}' does not say whether the first column holds durations or frequencies. "
            "Name it duration_min or frequency_years.",
            name=table.name,
            corner=key,
        )
    )


def _frequencies_down(table: Table, header: str, named: Axis | None) -> tuple[np.ndarray, Axis]:
    codes, distinct = pd.factorize(table.texts(header))
    parsed = list(map(parse_frequency, distinct))
    labels = np.array([each[0] if each else np.nan for each in parsed])[codes]
    table.refuse(np.isnan(labels), header, tr("is not a frequency in years or a probability in percent"))
    return labels, _one_axis(table.name, [each[1] for each in parsed if each], named)


def _one_axis(name: str, of_labels: list[Axis], named: Axis | None) -> Axis:
    """Return what all the labels are, by their own units or else by their header's."""
    axes = set(of_labels) - {Axis.FREQUENCY}
    if Axis.YEARS in axes and len(axes) > 1:
        raise InputError(tr("{name} mixes frequencies in years with probabilities. Keep one kind.", name=name))
    if Axis.PERCENT in axes or (named is Axis.PERCENT and Axis.YEARS not in axes):
        return Axis.PERCENT
    if axes:
        return axes.pop()
    return named if named is not None and named in FREQUENCY_AXES else Axis.FREQUENCY


def _in_one_unit(headers: list[str], settings: ImportSettings) -> list[str]:
    """Of depths, intensities and tolerances side by side, as KOSTRA prints them, keep those in the chosen unit."""
    of_symbol = {"hn": Measure(), "rn": measure_of(Quantity.INTENSITY_L_S_HA.unit)}
    units = {h: split_unit(h)[1] or of_symbol.get(kostra_symbol(h)) for h in headers if kostra_symbol(h) != "uc"}
    if len(set(units.values()) - {None}) < 2:
        return list(units) or headers
    return [header for header, unit in units.items() if unit == _chosen(settings)] or list(units)


def _chosen(settings: ImportSettings) -> Measure:
    return measure_of(settings.quantity.unit) or Measure()


def _measure(table: Table, in_headers: Iterable[Measure | None], settings: ImportSettings) -> tuple[Measure, bool]:
    """Return the values' unit, and whether it is known from the table or the user, not merely the default.

    A stated unit is converted if it is of the chosen kind, depth or intensity, and contradicts no choice.
    """
    chosen = _chosen(settings)
    own = set(filter(None, in_headers))
    stated = own or stated_measures(table.preamble)
    if not stated:
        return chosen, chosen != Measure()
    if chosen in stated and len(own) < 2:
        return chosen, True
    only = next(iter(stated))
    is_other_choice = chosen != Measure() and only in (measure_of(each.unit) for each in Quantity)
    if len(stated) == 1 and only.is_intensity == chosen.is_intensity and not is_other_choice:
        return only, True
    raise InputError(
        tr(
            "{name} says that it is in {stated}, not {unit}. Set 'Unit of the table' (QUANTITY), or convert it.",
            name=table.name,
            stated=listing(sorted(each.label for each in stated)),
            unit=settings.quantity.unit,
        )
    )


def unit_refusal(name: str, measure: Measure) -> InputError:
    """Return the refusal of values that cannot be in this unit."""
    return InputError(
        tr(
            "The values of {name} cannot be in {unit}. Set 'Unit of the table' (QUANTITY).",
            name=name,
            unit=measure.label,
        )
    )
