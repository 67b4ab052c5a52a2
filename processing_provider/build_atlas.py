"""rainatlas:buildatlas"""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING

from ..algorithms.base.errors import InputError
from ..algorithms.base.text import tr
from ..algorithms.maxima.settings import SearchSettings
from .common import atlas_inputs as inputs
from .common import series_inputs as series
from .common.algorithm import ATLAS, Algorithm
from .common.atlas_outputs import FREQUENCY_MEANING, OUTPUT, OUTPUT_CELLS, write_atlas_outputs
from .common.parameters import Run

if TYPE_CHECKING:
    from .common.outputs import Outputs

MAXIMA = replace(inputs.MAXIMA, optional=True)


class BuildAtlas(Algorithm):
    NAME = "buildatlas"
    TITLE = tr("Build atlas")
    GROUP = ATLAS
    HELP = (
        tr(
            "Builds a design-rainfall atlas in one go: maxima, variograms, simulation, and a distribution for every "
            "cell."
        ),
        tr(
            "Give the stations, and either a table of their maxima or a folder of their series. The CRS, the outline "
            "and "
            "the durations are chosen for you if left empty. Records may differ in length, and be peaks or annual "
            "maxima."
        ),
        tr("Read the log: it names every station and maximum that was left out, and why."),
        FREQUENCY_MEANING,
    )
    PARAMETERS = (
        inputs.STATIONS,
        inputs.STATION_FIELD,
        MAXIMA,
        series.FOLDER,
        inputs.BOUNDARY,
        inputs.CRS,
        inputs.CELL_SIZE,
        series.DURATIONS,
        inputs.CREDIT,
        *series.READING,
        *inputs.RECORDS,
        replace(inputs.VARIOGRAMS, advanced=True),
        *inputs.VARIOGRAPHY,
        *inputs.SIMULATION,
        *inputs.FITTING,
        OUTPUT,
        OUTPUT_CELLS,
    )
    LIBRARIES = ("gstools",)

    def execute(self, run: Run, outputs: Outputs) -> None:
        from ..algorithms.atlas.build import prepare_simulation, simulate_fields
        from ..algorithms.atlas.cell_fit import fit_cells
        from ..algorithms.geostat.region import outline
        from ..algorithms.geostat.variogram import load_gstools

        paths = run[series.FOLDER]
        if bool(paths) == run.given(MAXIMA):
            raise InputError(tr("Give either a table of maxima (MAXIMA) or a folder of series (FOLDER)."))
        settings, boundary, variograms = inputs.build_settings(run), inputs.boundary_of(run), inputs.variograms_of(run)
        stations = inputs.stations_of(run, boundary)
        # What would stop the run is found before the series are read, which can take minutes.
        load_gstools()
        outline(stations, boundary, settings.cell_size_m)
        if paths:
            station_files = [path.resolve() for path in inputs.STATIONS.files(run)]
            paths = [path for path in paths if path.resolve() not in station_files]
            maxima = series.maxima_of(
                paths,
                series.read_settings(run),
                SearchSettings(settings.ranks.durations_min),
                run.feedback.part(0, 0.4),
            )
        else:
            maxima = inputs.maxima_table_of(run)
        feedback = run.feedback.part(0.4 if paths else 0, 1)
        simulation = prepare_simulation(stations, maxima, boundary, settings, variograms, feedback.part(0, 0.1))
        atlas = fit_cells(
            simulate_fields(simulation, settings, feedback.part(0.1, 0.85)), inputs.fit_settings(run), feedback
        )
        write_atlas_outputs(outputs, atlas, simulation.variograms, feedback.part(0.85, 1))
