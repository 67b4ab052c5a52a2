"""rainatlas:fetchgauges"""

from __future__ import annotations

from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from qgis.core import QgsProcessing, QgsProcessingParameterFolderDestination, QgsProcessingUtils

from ..algorithms.base.text import tr
from ..algorithms.services.sources import MARGIN_KM, USUAL_MARGIN_KM, USUAL_YEARS, YEAR, GaugeSource
from .common import atlas_inputs as inputs
from .common.algorithm import GAUGES, Algorithm
from .common.parameters import TABLE, Choice, Destination, Number, Parameter, Run, Switch, Whole, crs_text
from .common.service_inputs import ACCEPT_TERMS, SERVER, client_of, source_label, terms_paragraphs

if TYPE_CHECKING:
    from ..algorithms.spatial.stations import Stations
    from .common.outputs import Outputs


@dataclass(frozen=True)
class FolderDestination(Parameter[Path]):
    def _define(self) -> Any:
        return QgsProcessingParameterFolderDestination(self.name, self.label, QgsProcessing.TEMPORARY_OUTPUT)

    def read(self, run: Run) -> Path:
        return Path(run.ask("FileOutput", self) or QgsProcessingUtils.generateTempFilename("series")).absolute()


@dataclass(frozen=True)
class Year(Whole):
    """Empty until the user types one, and then read as 0."""

    def _define(self) -> Any:
        definition = super()._define()
        definition.setDefaultValue(None)
        return definition


SOURCE = Choice(
    "SOURCE",
    tr("Source"),
    tr("Each covers one country."),
    options={source: source_label(source) for source in GaugeSource},
)
BOUNDARY = replace(inputs.BOUNDARY, label=tr("Area"), help=tr("Polygons, such as a town or a region."), optional=False)
FIRST_YEAR = Year(
    "FIRST_YEAR",
    tr("First year"),
    tr("Left empty: {years} years are fetched, up to the last year.", years=USUAL_YEARS),
    optional=True,
    limit=YEAR,
)
LAST_YEAR = Year("LAST_YEAR", tr("Last year"), tr("Left empty: the year before this one."), optional=True, limit=YEAR)
MARGIN = Number(
    "MARGIN",
    tr("Margin around the area (km)"),
    tr("Gauges this near are taken too, so that the atlas is sound up to its edge."),
    default=USUAL_MARGIN_KM,
    limit=MARGIN_KM,
)
STATIONS = replace(
    inputs.STATIONS,
    label=tr("Your own positions of stations"),
    help=tr("For gauges that the source does not place: points, or a table with the columns lon and lat."),
    optional=True,
    advanced=True,
)
STATION_FIELD = replace(inputs.STATION_FIELD, advanced=True)
SKIP_UNREADABLE = Switch(
    "SKIP_UNREADABLE",
    tr("Leave out unreadable files"),
    tr("A file that the server lacks or that is damaged then leaves a gap and a warning, and does not stop the run."),
    advanced=True,
)
OUTPUT = FolderDestination("OUTPUT", tr("Folder of series"), tr("It replaces an earlier fetch from the same source."))
OUTPUT_STATIONS = Destination(
    "OUTPUT_STATIONS", tr("Stations"), tr("A point for each gauge that has a series."), optional=True, kind=TABLE
)


class FetchGauges(Algorithm):
    NAME = "fetchgauges"
    TITLE = tr("Fetch gauges")
    GROUP = GAUGES
    MANUAL = "services.md"
    HELP = (
        tr(
            "Downloads the rain records of the gauges in and around an area. The folder and the stations go straight "
            "into 'Build atlas'."
        ),
        tr(
            "The log first says how much will be downloaded, and at the end names the gauges that have no position. "
            "A cancelled run goes on where it stopped, and no file is downloaded twice."
        ),
        *terms_paragraphs(GaugeSource),
    )
    PARAMETERS = (
        SOURCE,
        BOUNDARY,
        FIRST_YEAR,
        LAST_YEAR,
        MARGIN,
        ACCEPT_TERMS,
        STATIONS,
        STATION_FIELD,
        SKIP_UNREADABLE,
        SERVER,
        OUTPUT,
        OUTPUT_STATIONS,
    )

    def execute(self, run: Run, outputs: Outputs) -> None:
        from ..algorithms.services.gauges import GaugeRequest, fetched_gauges
        from ..algorithms.spatial.projection import WGS84
        from .common.styles import Look, markers
        from .common.table_files import frame_fields, placed_rows

        client, boundary, folder = client_of(run, run[SOURCE]), inputs.boundary_of(run), run[OUTPUT]
        if boundary is None:
            raise BOUNDARY.refusal(tr("the layer cannot be opened."))
        request = GaugeRequest(
            boundary=boundary,
            first_year=run[FIRST_YEAR] or None,
            last_year=run[LAST_YEAR] or None,
            margin_km=run[MARGIN],
            positions=_own_positions(run),
            skip_unreadable=run[SKIP_UNREADABLE],
        )
        with fetched_gauges(client, request, folder) as gauges:
            if outputs.wanted(OUTPUT_STATIONS):
                frame = gauges.stations.rename(columns={"lon": "x", "lat": "y"})
                rows = replace(placed_rows([frame], WGS84), fields=frame_fields(gauges.stations))
                outputs.write_table(OUTPUT_STATIONS, rows, Look(tr("Stations"), gauges.origin, markers("#c0392b")))
        outputs.results[OUTPUT.name] = str(folder)


def _own_positions(run: Run) -> Stations | None:
    from ..algorithms.spatial.stations import read_stations
    from .common.layers import has_geometry, points_of
    from .common.table_inputs import station_table

    if not run.given(STATIONS):
        return None
    source, field = run[STATIONS], run[STATION_FIELD]
    xy = points_of(run, source) if has_geometry(source) else None
    table = station_table(run, STATIONS, field)
    return read_stations(table, field, crs_text(source.sourceCrs()), xy, run.feedback)
