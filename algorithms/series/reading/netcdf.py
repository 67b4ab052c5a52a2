"""Station series in NetCDF, by the CF conventions, read through GDAL's multidimensional interface."""

from __future__ import annotations

import os
import re
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from ...base.errors import InputError
from ...base.feedback import Feedback
from ...base.text import listing, tr
from ...tables.documents import Document, unreadable
from ...tables.measures import Measure, measure_of, minutes_of
from ...tables.values import to_text, without_missing_codes
from ..layout import Absent
from ..settings import Kind, ReadSettings, Stamp
from .meaning import depth_measure, unit_not_stated
from .rows import Batch, Reading, as_rows, make_batch
from .stamps import StampParser
from .vocabulary import ABOUT_RAIN, RAIN, has_word

_SIGNATURES = (b"CDF\x01", b"CDF\x02", b"CDF\x05", b"\x89HDF")
_CALENDARS = ("standard", "gregorian", "proleptic_gregorian")
_MOST_TIMES = 10**8
_LATEST_MINUTE = 2e8  # from 1970, either way


def is_netcdf(document: Document) -> bool:
    with document.opened() as (stream, _):
        return bool(stream.read(4) in _SIGNATURES)


def read_netcdf(document: Document, settings: ReadSettings, feedback: Feedback) -> Iterator[Batch]:
    """Yield the one variable of rain. Its dimensions are the time and, if there are several stations, the station."""
    name = document.name
    if document.member or document.path is None:
        raise InputError(tr("{name} is a NetCDF file. Unpack it first.", name=name))
    try:
        from osgeo import gdal
    except ImportError as error:
        raise InputError(tr("{name} is a NetCDF file, which needs GDAL's Python package.", name=name)) from error
    gdal.PushErrorHandler("CPLQuietErrorHandler")
    try:
        path = os.fspath(document.path.resolve())
        dataset = gdal.OpenEx(path, gdal.OF_MULTIDIM_RASTER, allowed_drivers=["netCDF"])
        if dataset is None:
            raise RuntimeError(gdal.GetLastErrorMsg())
        root = dataset.GetRootGroup()
        arrays = {each: root.OpenMDArray(each) for each in root.GetMDArrayNames() or ()}
        yield from _batches(document, _Variables(name, arrays, gdal), settings, feedback)
    except RuntimeError as error:
        raise unreadable(name, error) from error
    finally:
        gdal.PopErrorHandler()


class _Variables:
    def __init__(self, name: str, arrays: dict[str, Any], gdal: Any) -> None:
        self.file_name = name
        self.arrays = {key: array for key, array in arrays.items() if array is not None}
        self._gdal = gdal

    def attribute(self, variable: str, key: str) -> str:
        array = self.arrays[variable]
        found = {each.GetName(): each for each in array.GetAttributes()}
        return str(array.GetUnit() or "" if key == "units" else found[key].ReadAsString() if key in found else "")

    def dimensions(self, variable: str) -> dict[str, int]:
        return {each.GetName(): each.GetSize() for each in self.arrays[variable].GetDimensions()}

    def numbers(self, variable: str, start: list[int] | None = None, count: list[int] | None = None) -> np.ndarray:
        """Return the values, unpacked by the variable's scale and offset, with NaN for its fill value."""
        array = self.arrays[variable]
        as_float = self._gdal.ExtendedDataType.Create(self._gdal.GDT_Float64)
        data = array.Read(array_start_idx=start, count=count, buffer_datatype=as_float)
        if data is None:
            raise RuntimeError(self._gdal.GetLastErrorMsg())
        values = np.frombuffer(data, dtype=np.float64)
        values = np.where(values == array.GetNoDataValueAsDouble(), np.nan, values)
        return values * (array.GetScale() or 1) + (array.GetOffset() or 0)

    def texts(self, variable: str) -> list[str]:
        array = self.arrays[variable]
        if array.GetDataType().GetClass() == self._gdal.GEDTC_STRING:
            return [to_text(each) for each in array.Read()]
        return [to_text(float(each)) for each in self.numbers(variable)]


def _batches(document: Document, file: _Variables, settings: ReadSettings, feedback: Feedback) -> Iterator[Batch]:
    times = {
        next(iter(file.dimensions(each))): each
        for each in file.arrays
        if " since " in file.attribute(each, "units") and len(file.dimensions(each)) == 1
    }
    variable = _rain_variable(file, [each for each in file.arrays if set(file.dimensions(each)) & set(times)], settings)
    sizes = file.dimensions(variable)
    time = next(each for each in sizes if each in times)
    others = [each for each in sizes if each != time and sizes[each] > 1]
    if len(others) > 1 or sizes[time] > _MOST_TIMES:
        raise InputError(tr("{name} holds a grid, not the series of stations.", name=file.file_name))
    stamp_min, reading = _times(file, times[time], settings)
    measure = _measure(file, variable, settings)
    reading = replace(reading, is_intensity=measure.is_intensity, unit=measure.label)
    stations = _stations(file, others[0] if others else None, document.stem)
    for number, station in enumerate(stations):
        feedback.progress(number / len(stations))
        start = [number if each in others else 0 for each in sizes]
        values = file.numbers(variable, start, [sizes[each] if each == time else 1 for each in sizes])
        depths = (without_missing_codes(values) * measure.mm).round(9 if measure.is_intensity else 4)  # 32-bit noise
        if reading.kind is Kind.STEPS:
            yield make_batch(station, stamp_min, depths, reading)
        else:
            yield Batch(station, as_rows(60 * stamp_min, depths), reading)


def _rain_variable(file: _Variables, among: list[str], settings: ReadSettings) -> str:
    def is_rain(variable: str) -> bool:
        names = f"{variable} {file.attribute(variable, 'standard_name')}"
        return (has_word(RAIN, names) or variable.lower() in ("pr", "rr")) and not has_word(ABOUT_RAIN, names)

    found = [each for each in among if each == settings.depth_column or (not settings.depth_column and is_rain(each))]
    if len(found) != 1:
        raise InputError(
            tr(
                "{name}: cannot tell which variable holds the rain, among: {variables}. Set 'Depth column' "
                "(DEPTH_COLUMN).",
                name=file.file_name,
                variables=listing(found or among),
            )
            if among
            else tr("{name} has no variable that goes by time.", name=file.file_name)
        )
    return found[0]


def _times(file: _Variables, variable: str, settings: ReadSettings) -> tuple[np.ndarray, Reading]:
    """Return the stamps in minutes since 1970. Where the file gives each step's bounds, they are the ends."""
    units = file.attribute(variable, "units")
    unit, _, epoch = units.partition(" since ")
    unit_min = minutes_of(unit.removesuffix("onds").removesuffix("ond"))
    epoch = re.sub(r"(?<=\d) 0?0:0?0(:0?0(\.0*)?)?$", "", epoch.strip())
    if unit_min is None or file.attribute(variable, "calendar").lower() not in ("", *_CALENDARS):
        raise InputError(
            tr("{name}: its times ({units}) are not in real minutes or days.", name=file.file_name, units=units)
        )
    epoch_min = StampParser(file.file_name).seconds(pd.Series([epoch], [1])) / 60
    bounds = file.attribute(variable, "bounds")
    has_bounds = bounds in file.arrays
    counts = file.numbers(bounds).reshape(-1, 2).max(axis=1) if has_bounds else file.numbers(variable)
    stamp_min = np.round(epoch_min + counts * unit_min)
    if not len(stamp_min) or not (np.abs(stamp_min) < _LATEST_MINUTE).all():
        raise InputError(
            tr("{name}: its times ({units}) are not in real minutes or days.", name=file.file_name, units=units)
        )
    dates_only = not has_bounds and not (stamp_min % 1440).any()
    kind = Kind.STEPS if settings.kind is Kind.AUTOMATIC else settings.kind
    return stamp_min.astype(np.int64), Reading(
        kind=kind,
        at_start=kind is Kind.STEPS and not has_bounds and (dates_only or settings.stamp is Stamp.START),
        dates_only=dates_only,
        absent=Absent.AUTOMATIC,
        kind_assumed=settings.kind is Kind.AUTOMATIC,
        zone="" if dates_only else "UTC",
    )


def _measure(file: _Variables, variable: str, settings: ReadSettings) -> Measure:
    units = file.attribute(variable, "units")
    plain = re.sub(r"kg[ .]?m(\*\*|\^)?-2", "mm", units).replace("**", "").replace("^", "").replace(".s", " s")
    stated = Measure(1000.0, label="m") if plain == "m" else measure_of(plain)
    measure = depth_measure(file.file_name, stated, [], settings)
    if measure is None:
        raise unit_not_stated(file.file_name, variable)
    return measure


def _stations(file: _Variables, dimension: str | None, stem: str) -> list[str]:
    """Return the ids along the dimension: those marked as such, else those of a variable named as a station."""
    along = [
        each
        for each in file.arrays
        if list(file.dimensions(each)) == [dimension]
        or (dimension is None and np.prod(list(file.dimensions(each).values())) == 1)
    ]
    named = [each for each in along if file.attribute(each, "cf_role") == "timeseries_id"] or [
        each for each in along if re.fullmatch(r"(?i)(station|stn|site|gauge)s?_?(id|code|name|number)?|id", each)
    ]
    if dimension is None:
        return [file.texts(named[0])[0] or stem] if named else [stem]
    ids = file.texts(named[0]) if named else []
    if not ids or not all(ids) or len(set(ids)) < len(ids):
        raise InputError(tr("{name} does not give each of its stations an id of its own.", name=file.file_name))
    return ids
