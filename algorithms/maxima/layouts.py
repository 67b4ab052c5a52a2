"""Maxima as hydrologists keep them, rearranged into the long table: a row for each station, duration and maximum."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from ..base.errors import InputError
from ..base.feedback import SILENT, Feedback
from ..base.text import listing, tr
from ..series.reading.rejected import START_NAMES
from ..tables.documents import stem_of
from ..tables.durations import full_header, parse_duration, refuse_likely_hours, unit_of_time_min
from ..tables.matrix import corner_parts, name_passed_over, without_notes
from ..tables.measures import Measure, split_unit
from ..tables.table import STATION_NAMES, Table
from ..tables.values import column_key, without_missing_codes
from . import columns

_CALENDAR_NAMES = {"month", "day", "miesiac", "dzien", "monat", "tag", "mm", "dd", "mo", "dy", "date", "data"}
_OTHER_ID_NAMES = ("id", "code", "kod", "name", "nazwa", "station_name", "nazwa_stacji", "stationsname", "location")
_KEPT_NAMES = (STATION_NAMES, columns.YEAR_NAMES, columns.RANK_NAMES, columns.YEARS_NAMES, ("note",), ("credit",))
_LEAST_RISING_SHARE = 0.8  # of neighbouring cells; between stations or months it would be about a half


def is_label(header: str) -> bool:
    """Tell whether a header could be a duration, or a year, in a wide table."""
    return any(not math.isnan(parse_duration(header, unit_min)[0]) for unit_min in (None, 60))


def is_long(headers: Sequence[str]) -> bool:
    """Tell whether headers name a column of durations and one of depths."""
    keys = {column_key(split_unit(header)[0]) for header in headers} | set(map(column_key, headers))
    named = not keys.isdisjoint(columns.DURATION_NAMES) and not keys.isdisjoint(columns.DEPTH_NAMES)
    return named or keys >= set(columns.R_IDF_NAMES)


def is_wide(headers: Sequence[str]) -> bool:
    """Tell whether headers name years or ranks down and durations across, or durations down and years across."""
    keys = {column_key(corner_parts(header)[0]) for header in headers}
    if not keys.isdisjoint(columns.DURATION_NAMES) and any(map(_is_year, headers)):
        return True
    labels = [header for header in headers if is_label(header)]
    is_series = not keys.isdisjoint(_CALENDAR_NAMES) and not any(parse_duration(label)[1] for label in labels)
    return bool(labels) and not is_series and not keys.isdisjoint((*columns.YEAR_NAMES, *columns.RANK_NAMES))


def long_table(table: Table, feedback: Feedback = SILENT, station: str = "") -> Table:
    """Return the maxima in the long layout, with a column of stations. A table that is so already stays as it is.

    A table without stations is that of one: `station` or, failing that, the table's own name.
    """
    headers = list(map(str, table.frame.columns))
    if set(headers) >= set(columns.R_IDF_NAMES):
        feedback.info(tr("{name}: xdat was read as mm/h and ds as hours, as in the R package IDF.", name=table.name))
        table = replace(table, frame=table.frame.rename(columns=columns.R_IDF_NAMES))
    elif is_wide(headers) and not is_long(headers):
        table = _from_wide(table, feedback)
    elif not table.find(*columns.DURATION_NAMES):
        raise InputError(
            tr(
                "{name} is not a table of maxima. It needs the columns duration_min and depth_mm, or a column of "
                "years and one for each duration, such as '15 min'. Its columns are: {columns}.",
                name=table.name,
                columns=listing(headers),
            )
        )
    elif not table.find("depth_mm"):  # the column of depths is a guess
        known = [table.find(*names) for names in (*_KEPT_NAMES, columns.DURATION_NAMES, START_NAMES, ("step_factor",))]
        used = [*known, columns.depth_column(table)[0], _other_id(table)]
        name_passed_over(table, [header for header in headers if header not in used], feedback)
    return _with_station(table, station or stem_of(table.name), feedback)


def _with_station(table: Table, station: str, feedback: Feedback) -> Table:
    if table.find(*STATION_NAMES):
        return table
    header = _other_id(table)
    if header:
        feedback.info(tr("{name}: column '{column}' was taken for the station.", name=table.name, column=header))
        return replace(table, frame=table.frame.assign(station=table.texts(header)))
    keys = [table.find(*names) for names in (columns.DURATION_NAMES, columns.YEAR_NAMES, columns.RANK_NAMES)]
    if any(keys[1:]) and table.frame.duplicated(list(filter(None, keys))).any():
        raise InputError(
            tr(
                "{name} has a year or rank twice for one duration, and no column 'station'. If it holds several "
                "stations, name their column so.",
                name=table.name,
            )
        )
    feedback.info(tr("{name} has no column of stations, so all of it is station '{id}'.", name=table.name, id=station))
    return replace(table, frame=table.frame.assign(station=station))


def _other_id(table: Table) -> str | None:
    """Find a column such as 'id' or 'name' whose values repeat, as a station's do and a row's number does not."""
    found = filter(None, map(table.find, _OTHER_ID_NAMES))
    return next((header for header in found if 0 < 2 * len(set(table.texts(header)) - {""}) <= len(table.frame)), None)


def _is_year(text: str) -> bool:
    return bool(re.fullmatch(r"(18|19|20)\d\d", text))


def _from_wide(table: Table, feedback: Feedback) -> Table:
    """Give each cell of a wide table a row of its own, with its depth in mm."""
    corners = {header: corner_parts(header) for header in table.frame.columns if not is_label(header)}
    caption = " ".join(across for _, across in corners.values())
    stated = [split_unit(part)[1] for parts in corners.values() if parts[1] for part in parts]
    table = replace(table, frame=table.frame.rename(columns={old: new for old, (new, _) in corners.items()}))
    down = table.find(*columns.DURATION_NAMES)
    key = down or table.require(*columns.YEAR_NAMES, *columns.RANK_NAMES)
    stated.append(split_unit(key)[1])
    start = r"\d" if down or column_key(key) in columns.RANK_NAMES else r"\d{4}(?![\d–-])"
    table = without_notes(table, [bool(re.match(start, text)) for text in table.texts(key)], feedback)
    labels = [h for h in table.frame.columns if (_is_year(h) if down else is_label(full_header(table, h)))]
    kept = {names[0]: header for names in _KEPT_NAMES if (header := table.find(*names))}
    if "station" not in kept and (other := _other_id(table)):
        kept[other] = other
    name_passed_over(table, [h for h in table.frame.columns if h not in (key, *labels, *kept.values())], feedback)
    if not labels or table.frame.empty:
        raise InputError(tr("{name} holds no maxima.", name=table.name))

    values = np.column_stack([without_missing_codes(table.numbers(table.require(label))) for label in labels])
    own = [split_unit(full_header(table, label))[1] for label in labels]
    measures = [columns.one_measure(table, label, [unit] if unit else stated) for label, unit in zip(labels, own)]
    if down:
        minutes = np.broadcast_to(columns.durations_of(table)[:, None], values.shape)
    else:
        minutes = np.broadcast_to(_durations_across(table, labels, caption, values), values.shape)
    depth_mm = values * [each.mm for each in measures] * np.where([each.is_intensity for each in measures], minutes, 1)
    if converted := sorted({each.label for each in measures if each != Measure()}):
        feedback.info(tr("{name}: depths were converted from {unit}.", name=table.name, unit=listing(converted)))

    given = ~np.isnan(depth_mm)
    if not down:
        given &= _one_column_each(table.name, minutes[0], measures)
    row, column = np.nonzero(given)
    frame = pd.DataFrame({name: table.frame[header].to_numpy()[row] for name, header in kept.items()})
    frame = frame.reindex(range(len(row))).assign(duration_min=minutes[given], depth_mm=depth_mm[given])
    if down:
        frame["year"] = np.array(labels, dtype=object)[column]
    long = Table(table.name, frame.set_axis(table.frame.index[row], axis=0))
    stations = long.texts(long.find("station"))
    columns.check_growth(table.name, stations, minutes[given], np.maximum(depth_mm[given], 1e-9), measures[0])
    return long


def _one_column_each(name: str, minutes: np.ndarray, measures: list[Measure]) -> np.ndarray:
    """Mark the columns to use. Of a depth and an intensity for the same duration, that is the depth."""
    is_intensity = np.array([each.is_intensity for each in measures])
    used = ~(is_intensity & np.isin(minutes, minutes[~is_intensity]))
    distinct, counts = np.unique(minutes[used], return_counts=True)
    if (counts > 1).any():
        raise InputError(
            tr("{name} has more than one column for {minutes} min.", name=name, minutes=distinct[counts.argmax()])
        )
    return used


def _durations_across(table: Table, labels: list[str], caption: str, values: np.ndarray) -> np.ndarray:
    """Return the minutes of each labelled column. Bare numbers count only if the (row, label) values bear them out."""
    parsed = [parse_duration(full_header(table, label), unit_of_time_min(caption)) for label in labels]
    minutes = np.array([value for value, _ in parsed])
    if all(known for _, known in parsed) and not np.isnan(minutes).any():
        return minutes.astype(np.int64)
    with np.errstate(invalid="ignore"):
        steps = np.diff(values[:, np.argsort(minutes)], axis=1)
    steps = steps[~np.isnan(steps)]
    is_ordered = len(steps) > 0 and max((steps >= 0).mean(), (steps <= 0).mean()) >= _LEAST_RISING_SHARE
    if np.isnan(minutes).any() or not is_ordered:
        raise InputError(
            tr(
                "{name}: the headers {columns} have no unit, and the values do not show that they are minutes. If "
                "they are durations, write them as '15 min' or '2 h'.",
                name=table.name,
                columns=listing(labels),
            )
        )
    refuse_likely_hours(table.name, minutes.tolist())
    return minutes.astype(np.int64)
