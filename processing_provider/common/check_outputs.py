"""The outputs that the checks share: a layer of stations, and a report."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from qgis import core

from ...algorithms.base.text import tr
from . import atlas_inputs as inputs
from .parameters import FILE, TABLE, Destination, Run

if TYPE_CHECKING:
    import numpy as np
    import pandas as pd

    from ...algorithms.spatial.stations import Stations
    from .outputs import Outputs
    from .styles import Look

_NULL_CHOICE = "{2839923C-8B7D-419E-B84B-CA2FE9B80EC7}"  # how a value map of QGIS writes NULL

STATIONS = replace(inputs.STATIONS, optional=True)
OUTPUT_STATIONS = Destination(
    "OUTPUT_STATIONS",
    tr("Checked stations"),
    tr("A row for each station, with its counts of findings; points if the stations were given."),
    optional=True,
    kind=TABLE,
)
OUTPUT_REPORT = Destination(
    "OUTPUT_REPORT",
    tr("Report"),
    tr("The results with charts, in one file."),
    optional=True,
    kind=FILE,
    file_filter="HTML (*.html)",
)


def optional_stations(run: Run) -> Stations | None:
    return inputs.stations_of(run) if run.given(STATIONS) else None


def places_of(stations: Stations | None, names: Sequence[str]) -> dict[str, np.ndarray]:
    from ...algorithms.spatial.stations import match_ids

    if stations is None:
        return {}
    return {name: stations.xy[index] for name, index in match_ids(names, stations.ids).items()}


def write_checked(outputs: Outputs, parameter: Destination, frame: pd.DataFrame, look: Look) -> None:
    """A table, if it is wanted, with the mark of synthetic data and the credit where there are any."""
    from .table_files import table_rows

    if outputs.wanted(parameter):
        outputs.write_table(parameter, table_rows(look.origin.mark_table(frame, with_credit=True)), look)


def write_stations(outputs: Outputs, frame: pd.DataFrame, stations: Stations | None, look: Look) -> None:
    """`frame` begins with `station` and has `findings`."""
    placed_look = look if stations is None else replace(look, style=_by_findings)
    _write_placed(outputs, OUTPUT_STATIONS, frame, stations, placed_look)


def write_findings(
    outputs: Outputs, parameter: Destination, frame: pd.DataFrame, stations: Stations | None, look: Look
) -> None:
    """The findings, each at its station and with its name. A loaded layer offers the verdicts as a list."""
    from ...algorithms.spatial.stations import match_ids

    names = {}
    if stations is not None:
        names = {name: stations.names[at] for name, at in match_ids(set(frame["station"]), stations.ids).items()}
    frame = frame.assign(name=[names.get(station) or None for station in frame["station"]]).astype({"name": object})
    _write_placed(outputs, parameter, frame, stations, replace(look, style=_by_verdict))


def _write_placed(
    outputs: Outputs, parameter: Destination, frame: pd.DataFrame, stations: Stations | None, look: Look
) -> None:
    """A table that begins with `station`, as points if there are stations. One without a position keeps its row."""
    from .table_files import table_rows

    if stations is None or not outputs.wanted(parameter):
        write_checked(outputs, parameter, frame, look)
        return
    places = places_of(stations, list(dict.fromkeys(frame["station"])))

    def shape(row: list[Any]) -> Any:
        return (
            core.QgsGeometry.fromPointXY(core.QgsPointXY(*places[row[0]])) if row[0] in places else core.QgsGeometry()
        )

    rows = replace(
        table_rows(look.origin.mark_table(frame, with_credit=True)),
        geometry_type=core.QgsWkbTypes.Type.Point,
        crs=core.QgsCoordinateReferenceSystem(stations.crs),
        shape=shape,
    )
    outputs.write_table(parameter, rows, look)


def _by_verdict(layer: Any) -> None:
    verdicts = (
        ("", tr("no verdict"), "#e08a00"),
        ("accepted", tr("accepted"), "#2e7d32"),
        ("rejected", tr("rejected"), "#c0392b"),
    )
    choices = {"map": [{label: value or _NULL_CHOICE} for value, label, _ in verdicts]}
    layer.setEditorWidgetSetup(layer.fields().indexOf("verdict"), core.QgsEditorWidgetSetup("ValueMap", choices))
    if layer.isSpatial():
        categories = [
            core.QgsRendererCategory(
                value,
                core.QgsMarkerSymbol.createSimple({"color": colour, "outline_color": "white", "size": "3"}),
                label,
            )
            for value, label, colour in verdicts
        ]
        layer.setRenderer(core.QgsCategorizedSymbolRenderer("verdict", categories))


def _by_findings(layer: Any) -> None:
    classes = (
        (0, 0.5, "#1f5fa8", "1.6", tr("no findings")),
        (0.5, 2.5, "#e08a00", "2.4", tr("1 or 2 findings")),
        (2.5, 1e9, "#c0392b", "3.2", tr("3 or more findings")),
    )
    ranges = [
        core.QgsRendererRange(
            low,
            high,
            core.QgsMarkerSymbol.createSimple({"color": colour, "outline_color": "white", "size": size}),
            label,
        )
        for low, high, colour, size, label in classes
    ]
    layer.setRenderer(core.QgsGraduatedSymbolRenderer("findings", ranges))
