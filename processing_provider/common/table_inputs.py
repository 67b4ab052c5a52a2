"""Maxima and station lists, which come in more layouts as files than a layer can show."""

from __future__ import annotations

from ...algorithms.maxima.files import read_maxima_table
from ...algorithms.maxima.layouts import long_table
from ...algorithms.spatial.station_lists import read_station_table
from ...algorithms.tables.table import Table
from .layers import table_of, whole_file
from .parameters import Run, Source


def maxima_table(run: Run, parameter: Source) -> Table:
    """Return the maxima of a file, a folder or a layer as a long table."""
    if file := whole_file(run, parameter):
        return read_maxima_table(file[0], run.feedback, file[1])
    return long_table(table_of(run, parameter, ()), run.feedback)


def station_table(run: Run, parameter: Source, id_column: str) -> Table:
    """Return the attributes of the stations in a file or a layer."""
    if file := whole_file(run, parameter):
        return read_station_table(file[0], id_column, run.feedback, file[1])
    return table_of(run, parameter, ())
