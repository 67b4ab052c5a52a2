"""rainatlas:extractmaxima"""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING

from ..algorithms.base.errors import InputError
from ..algorithms.base.text import tr
from .common import screening_inputs as screening
from .common import series_inputs as series
from .common.algorithm import GAUGES, Algorithm
from .common.parameters import TABLE, Destination, Run, Switch

if TYPE_CHECKING:
    from .common.outputs import Outputs

MEAN_RAINFALL = Switch(
    "MEAN_RAINFALL",
    tr("Add each station's mean yearly total"),
    tr("As the column yearly_total_mm, which an atlas can use as a covariate."),
    advanced=True,
)
OUTPUT = Destination("OUTPUT", tr("Maxima"), tr("A row for each station, duration and rank or year."), kind=TABLE)


class ExtractMaxima(Algorithm):
    NAME = "extractmaxima"
    TITLE = tr("Extract maxima")
    GROUP = GAUGES
    HELP = (
        tr("Finds each station's largest rains of each duration with a sliding window. Windows never share rain."),
        tr(
            "A series file is delimited text, gzipped or not, with a time and a depth in mm. It may hold one station "
            "(named by the file), a station column, or a column for each station. Dry steps may be left out; an empty "
            "depth is a gap. The log says how each station was read."
        ),
        tr(
            "Files of IMGW and DWD, KM2, SWMM rain files, Campbell TOA5, HOBO exports, zips and XLSX workbooks are "
            "recognised by their content. Tips, counters, pluviograph traces, other units and time zones are under "
            "the advanced parameters."
        ),
        tr("depth_mm is as measured. step_factor is the correction for fixed steps, which the atlas applies."),
    )
    PARAMETERS = (
        series.FOLDER,
        series.FILES,
        series.LAYERS,
        series.DURATIONS,
        series.SAMPLING,
        series.COUNT,
        series.DRY_GAP,
        series.MIN_YEAR_SHARE,
        *(replace(each, advanced=False) if each is series.REJECTED else each for each in series.READING),
        screening.KEEP_ALL,
        MEAN_RAINFALL,
        OUTPUT,
    )
    NEEDS = ((series.FOLDER, series.FILES, series.LAYERS),)

    def execute(self, run: Run, outputs: Outputs) -> None:
        from ..algorithms.checks.screening import log_findings
        from ..algorithms.checks.series_screening import screened_maxima
        from ..algorithms.maxima.table import maxima_frame
        from ..algorithms.series.reading.read import read_series
        from .common.styles import Look
        from .common.table_files import table_rows

        paths = series.series_of(run)
        if not paths:
            raise InputError(
                tr("Give a folder of series (FOLDER), series files (FILES) or tables of the project (LAYERS).")
            )
        search = series.search_settings(run)
        reading, feedback = series.read_settings(run), run.feedback.part(0, 0.95)
        maxima, findings = screened_maxima(
            read_series(paths, reading, feedback), search, screening.check_settings(run), reading.rejected, feedback
        )
        log_findings(findings, feedback)
        outputs.write_table(
            OUTPUT, table_rows(maxima_frame(maxima, run[MEAN_RAINFALL])), Look(tr("Maxima"), maxima.origin)
        )
