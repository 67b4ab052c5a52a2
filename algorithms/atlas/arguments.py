"""The arguments of the Python interface and of the command, read into the core's own objects."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from enum import Enum
from functools import partial
from pathlib import Path
from typing import Any, Callable, TypeVar, Union

import pandas as pd

from ..base import limits
from ..base.errors import InputError
from ..base.feedback import Feedback
from ..base.text import listing, tr
from ..geostat.network import Field
from ..geostat.variogram import Variogram
from ..geostat.variography import table as variogram_table
from ..maxima import table as maxima_table
from ..maxima.files import holds_maxima, read_maxima_table
from ..maxima.table import Maxima
from ..series.layout_file import read_layout
from ..series.reading import rejected
from ..series.reading.read import series_files
from ..series.settings import DateOrder, Kind, Period, ReadSettings, Stamp, Unit
from ..spatial import stations as station_table
from ..spatial.geojson import read_geojson
from ..spatial.region import Boundary, make_boundary
from ..spatial.station_lists import read_station_table
from ..spatial.stations import Stations
from ..tables.table import Table, read_table
from .recipe import SeriesFiles

AnyPath = Union[str, "os.PathLike[str]"]
AnyTable = Union[AnyPath, pd.DataFrame]
Option = TypeVar("Option", bound=Enum)


def option(kind: type[Option], value: object, name: str) -> Option:
    """Return the option that has this value, whatever its case, and with or without hyphens for its spaces.

    >>> option(DateOrder, "Day-first", "date_order")
    <DateOrder.DAY_FIRST: 'day first'>
    """
    options = {str(each.value).lower(): each for each in kind}
    found = options.get(str(value).strip().lower().replace("-", " "))
    if found is None:
        allowed = tr(" or ").join(f"'{each}'" for each in options if each)
        raise InputError(f"{name}: " + tr("must be {allowed}, not '{text}'.", allowed=allowed, text=value))
    return found


_READING: dict[str, Callable[[Any, str], Any]] = {
    "stamp": lambda value, name: option(Stamp, value, name),
    "step_min": limits.SERIES_STEP_MIN.read,
    "date_order": lambda value, name: option(DateOrder, value, name),
    "depth_column": lambda value, _: str(value).strip(),
    "kind": lambda value, name: option(Kind, value, name),
    "unit": lambda value, name: option(Unit, value, name),
    "tip_mm": limits.TIP_DEPTH_MM.read,
    "time_zone": lambda value, _: str(value).strip(),
    "layout": lambda value, _: read_layout(Path(value)),
}


def read_settings(reading: Mapping[str, Any] | None) -> ReadSettings:
    """Turn a mapping such as {"unit": "0.1 mm"} into the settings for reading series."""
    given = dict(reading or {})
    unknown = [name for name in given if name not in _READING]
    if unknown:
        raise InputError(
            tr(
                "There is no reading setting {unknown}. There are: {known}.",
                unknown=listing(unknown),
                known=listing(_READING),
            )
        )
    return ReadSettings(**{name: _READING[name](value, name) for name, value in given.items()})


def whole_durations(durations_min: Iterable[object]) -> tuple[int, ...]:
    return tuple(sorted({limits.WHOLE_DURATION_MIN.read(each, "durations_min") for each in durations_min}))


def files_among(*arguments: object) -> list[Path]:
    """List the arguments that are paths."""
    return [Path(each) for each in arguments if isinstance(each, (str, os.PathLike))]


def series_paths(given: Iterable[AnyPath], others: Sequence[Path] = ()) -> list[Path]:
    """List these files and those in these folders. A run's `others`, its other tables, may lie in such a folder."""
    passed_over = {path.resolve() for path in others}
    paths = []
    for each in map(Path, given):
        paths += [path for path in series_files(each) if path.resolve() not in passed_over] if each.is_dir() else [each]
    return paths


def table(source: AnyTable, name: str, read: Callable[[Path], Table]) -> Table:
    """Wrap a frame under this name, or `read` a file."""
    if isinstance(source, pd.DataFrame):
        return Table(name, source.reset_index(drop=True).rename(columns=str))
    return read(Path(source))


def periods(source: AnyTable | None, reading: ReadSettings, feedback: Feedback) -> tuple[Period, ...]:
    if source is None:
        return ()
    return rejected.read_periods(
        table(source, "rejected", partial(read_table, expected=rejected.HEADER_NAMES)), reading.date_order, feedback
    )


def boundary(path: AnyPath | None) -> Boundary | None:
    if path is None:
        return None
    geometries, _, crs = read_geojson(Path(path))
    return make_boundary(Path(path).name, geometries, crs)


def stations(source: AnyTable, id_column: str, crs: str, feedback: Feedback) -> Stations:
    given = table(source, "stations", lambda path: read_station_table(path, id_column, feedback))
    return station_table.read_stations(given, id_column, crs, feedback=feedback)


def records(
    source: AnyTable, reading: ReadSettings, others: Sequence[Path], feedback: Feedback
) -> Maxima | SeriesFiles:
    """Read a table of maxima, or list a folder's series."""
    if not isinstance(source, pd.DataFrame) and Path(source).is_dir() and not holds_maxima(Path(source)):
        return SeriesFiles(series_paths([source], others), reading)
    if replace(reading, date_order=DateOrder.AUTOMATIC) != ReadSettings():
        feedback.warn(tr("The reading settings have no effect: they are for series, and a table of maxima was given."))
    return maxima_table.read_maxima(table(source, "maxima", lambda path: read_maxima_table(path, feedback)), feedback)


def variograms(source: AnyTable | None) -> Mapping[Field, Variogram] | None:
    if source is None:
        return None
    return variogram_table.read_variograms(
        table(source, "variograms", partial(read_table, expected=variogram_table.HEADER_NAMES))
    )
