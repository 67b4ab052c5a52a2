"""A layout as a JSON file, which is written by the preview or by hand."""

from __future__ import annotations

import difflib
import json
from collections.abc import Callable, Mapping, Sequence
from dataclasses import fields
from enum import Enum
from pathlib import Path
from typing import Any

from ..base import limits
from ..base.errors import InputError
from ..base.staging import Staging, writing
from ..base.text import listing, tr
from ..tables.delimited import decoded
from ..tables.documents import unreadable
from ..tables.measures import measure_of
from .layout import Absent, Across, Layout
from .reading.time_format import TimeFormat
from .reading.zones import Clock
from .settings import DateOrder, Kind, Stamp

VERSION_KEY = "rainatlas_layout"
VERSION = 1
LINES = limits.WholeLimit(0, 900)  # above the data; only the first thousand lines of a file are looked at
_WIDTH = limits.WholeLimit(1, 1000)
_MOST_BYTES = 10**6


def read_layout(path: Path) -> Layout:
    """Read a layout's file, or refuse it by the key that is wrong."""
    try:
        with path.open("rb") as file:
            data = file.read(_MOST_BYTES)
    except OSError as error:
        raise unreadable(path.name, error.strerror) from error
    try:
        entries = json.loads(decoded(data), object_pairs_hook=lambda pairs: _each_once(pairs, path.name))
    except (ValueError, RecursionError) as error:
        raise InputError(
            tr("{name} is not a layout, which is a JSON file: {cause}", name=path.name, cause=error)
        ) from error
    if not isinstance(entries, dict) or VERSION_KEY not in entries:
        raise InputError(tr('{name} is not a layout: it lacks "{key}": 1.', name=path.name, key=VERSION_KEY))
    return layout_of(entries, path.name)


def write_layout(path: Path, layout: Layout, sources: Sequence[Path] = ()) -> None:
    """Write the fields that differ from their defaults, one to a line. None of the `sources` is ever replaced."""
    lines = (
        f" {json.dumps(key)}: {json.dumps(value, ensure_ascii=False)}" for key, value in entries_of(layout).items()
    )
    with Staging(sources) as staging:
        draft = staging.draft(path)
        with writing(path):
            draft.write_text("{\n" + ",\n".join(lines) + "\n}\n", encoding="utf-8")


def entries_of(layout: Layout) -> dict[str, Any]:
    usual = vars(Layout())
    changed = {key: value for key, value in vars(layout).items() if value != usual[key]}
    return {VERSION_KEY: VERSION} | {
        key: each.value if isinstance(each, Enum) else each for key, each in changed.items()
    }


def layout_of(entries: Mapping[str, Any], name: str) -> Layout:
    """Return the layout that these JSON entries describe. An unknown key is refused, since it would be ignored."""
    if entries.get(VERSION_KEY, VERSION) not in (VERSION, str(VERSION)):
        raise InputError(
            tr(
                "{name}: only layouts with {key} = 1 can be read. A later one needs a later Rain Atlas.",
                name=name,
                key=VERSION_KEY,
            )
        )
    known = [each.name for each in fields(Layout)]
    values = {}
    for key, value in entries.items():
        if key != VERSION_KEY and key not in known:
            like = listing(difflib.get_close_matches(str(key), known) or known, len(known))
            raise InputError(tr("{name}: a layout has no '{key}'. It has: {keys}.", name=name, key=key, keys=like))
        if key != VERSION_KEY and value is not None:
            try:
                values[key] = _READERS.get(key, _text)(value)
            except InputError as error:
                raise InputError(f"{name}, {key}: {error}") from error
    layout = Layout(**values)
    if layout.delimiter and layout.widths:
        raise InputError(tr("{name}: give a delimiter or widths, not both.", name=name))
    if sum(map(bool, (layout.station_column, layout.station_from_line, layout.station_name))) > 1:
        raise InputError(tr("{name}: give the station in one way only: a column, a line or a name.", name=name))
    if layout.time_from_line and (layout.time_columns or not layout.time_format or not layout.step_min):
        raise InputError(
            tr("{name}: a time from a line above the data needs a time format and a step, and no column.", name=name)
        )
    if layout.across is Across.STEPS and not layout.step_min:
        raise InputError(tr("{name}: steps across need the step, in minutes.", name=name))
    if set(layout.gap_words) & {*layout.dry_words, *layout.trace_words}:
        raise InputError(tr("{name}: one word cannot mean both a gap and no rain.", name=name))
    return layout


def _each_once(pairs: list[tuple[str, Any]], name: str) -> dict[str, Any]:
    keys = [key.strip() for key, _ in pairs]
    for key in keys:
        if keys.count(key) > 1:
            raise InputError(tr("{name} gives '{key}' twice.", name=name, key=key))
    return {key.strip(): value for key, value in pairs}


def _text(value: Any) -> str:
    if isinstance(value, bool) or not isinstance(value, (str, int, float)):
        raise InputError(tr("must be a text in quotes."))
    return str(value).strip()


def _texts(value: Any) -> tuple[str, ...]:
    return tuple(map(_text, value if isinstance(value, (list, tuple)) else [value]))


def _within(limit: limits.Limit | limits.WholeLimit) -> Callable[[Any], float]:
    return lambda value: limit.read(_text(value), "")


def _choice(options: type[Enum]) -> Callable[[Any], Enum]:
    def read(value: Any) -> Enum:
        try:
            return options(_text(value).lower())
        except ValueError:
            raise InputError(tr("must be one of: {words}.", words=listing(each.value for each in options))) from None

    return read


def _values_by_column(value: Any) -> dict[str, tuple[str, ...]]:
    if not isinstance(value, Mapping):
        raise InputError(tr("must name columns and their values, like {example}.", example='{"flag": ["A", "M"]}'))
    return {_text(column): _texts(values) for column, values in value.items()}


def _delimiter(value: Any) -> str:
    if (
        not isinstance(value, str)
        or len(value) > 1
        or not value.isascii()
        or value.isalnum()
        or value in tuple('"\r\n\0')
    ):
        raise InputError(tr("must be one character, such as ; or a space."))
    return value


def _unit(value: Any) -> str:
    if _text(value) and measure_of(_text(value)) is None:
        raise InputError(tr("'{unit}' is not a unit of rain, such as mm, 0.1 mm, in or mm/h.", unit=value))
    return _text(value)


def _checked_by(check: Callable[[str], object]) -> Callable[[Any], str]:
    def read(value: Any) -> str:
        if _text(value):
            check(_text(value))
        return _text(value)

    return read


_READERS: dict[str, Callable[[Any], Any]] = {
    "skip_lines": _within(LINES),
    "header_line": _within(LINES),
    "delimiter": _delimiter,
    "widths": lambda value: tuple(map(_within(_WIDTH), _texts(value))),
    "time_format": _checked_by(TimeFormat),
    "date_order": _choice(DateOrder),
    "stamp": _choice(Stamp),
    "step_min": _within(limits.SERIES_STEP_MIN),
    "time_zone": _checked_by(Clock),
    "across": _choice(Across),
    "unit": _unit,
    "kind": _choice(Kind),
    "tip_mm": _within(limits.TIP_DEPTH_MM),
    "absent_rows": _choice(Absent),
    **dict.fromkeys(("gap_words", "trace_words", "dry_words"), _texts),
    **dict.fromkeys(("time_columns", "depth_columns"), lambda value: tuple(filter(None, _texts(value)))),
    **dict.fromkeys(("only_rows", "gap_flags", "good_flags"), _values_by_column),
}
