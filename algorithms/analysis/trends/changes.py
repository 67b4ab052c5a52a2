"""When each station changed its instrument or its place."""

from __future__ import annotations

from ...base.text import tr
from ...tables.table import STATION_NAMES, Table

HEADER_NAMES = (*STATION_NAMES, "year")


def read_changes(table: Table) -> dict[str, int]:
    """Read each station's first year after the change."""
    station_column = table.require(*STATION_NAMES)
    stations = table.texts(station_column)
    years = table.whole_numbers(table.require("year"), 1000, 9999)
    table.refuse(stations == "", station_column, tr("must name a station"))
    table.refuse(
        table.frame.assign(**{station_column: stations}).duplicated([station_column]).to_numpy(),
        station_column,
        tr("has a second change. Test one change at a time"),
    )
    return dict(zip(stations, years.tolist()))
