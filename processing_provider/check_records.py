"""rainatlas:checkrecords"""

from __future__ import annotations

import functools
from dataclasses import replace
from typing import TYPE_CHECKING

from ..algorithms.base import limits
from ..algorithms.base.errors import InputError
from ..algorithms.base.text import tr
from ..algorithms.checks.settings import CheckSettings
from .common import atlas_inputs as inputs
from .common import check_outputs as checks
from .common import screening_inputs as screening
from .common import series_inputs as series
from .common.algorithm import GAUGES, Algorithm
from .common.parameters import TABLE, Destination, Number, Run

if TYPE_CHECKING:
    from .common.outputs import Outputs

MAXIMA = replace(inputs.MAXIMA, label=tr("Maxima, where there are no series"), optional=True)
NEIGHBOUR_FACTOR = Number(
    "NEIGHBOUR_FACTOR",
    tr("Far beyond the neighbours (times)"),
    tr("Lower values find more faults, and more real cloudbursts."),
    advanced=True,
    default=CheckSettings.neighbour_factor,
    limit=limits.NEIGHBOUR_FACTOR,
)
RADIUS = Number(
    "RADIUS",
    tr("Radius of neighbours (m)"),
    tr("Gauges this near are compared day by day."),
    advanced=True,
    default=CheckSettings.radius_m,
    limit=limits.NEIGHBOUR_RADIUS_M,
)
OUTPUT = Destination(
    "OUTPUT",
    tr("Findings"),
    tr("A row for each doubtful period, with a column for your verdict; points, if stations are given."),
    kind=TABLE,
)
OUTPUT_YEARS = Destination(
    "OUTPUT_YEARS", tr("Completeness"), tr("A row for each station and year."), optional=True, kind=TABLE
)


class CheckRecords(Algorithm):
    NAME = "checkrecords"
    TITLE = tr("Check records")
    GROUP = GAUGES
    HELP = (
        tr(
            "Tells how complete each station's years are, and looks for stuck gauges, spikes, totals of several days "
            "booked on one, and rain beyond the envelope or far beyond the neighbours'."
        ),
        tr(
            "It also runs the screening of a build: dead gauges, years and stations in a wrong unit, and durations "
            "that contradict each other. Give the stations too, so that neighbours are compared."
        ),
        tr(
            "Nothing is removed here. The column 'action' says what a build leaves out by itself. To overrule it, "
            "write 'rejected' or 'accepted' in the verdict of a finding, and give the table to the build as rejected "
            "periods."
        ),
    )
    PARAMETERS = (
        series.FOLDER,
        series.FILES,
        series.LAYERS,
        MAXIMA,
        checks.STATIONS,
        inputs.STATION_FIELD,
        inputs.STATIONS_CRS,
        replace(
            screening.ENVELOPE,
            help=tr("Rain above this depth times (hours)^0.475 is a finding. Not set: 422, the world's records."),
        ),
        NEIGHBOUR_FACTOR,
        RADIUS,
        series.MIN_YEAR_SHARE,
        *series.READING,
        OUTPUT,
        OUTPUT_YEARS,
        checks.OUTPUT_STATIONS,
        checks.OUTPUT_REPORT,
    )
    NEEDS = ((series.FOLDER, series.FILES, series.LAYERS, MAXIMA),)
    LIBRARIES = ("matplotlib.figure", "matplotlib.backends.backend_agg")

    def execute(self, run: Run, outputs: Outputs) -> None:
        from ..algorithms.checks.findings import findings_frame
        from ..algorithms.checks.records import check_maxima, check_series
        from ..algorithms.checks.survey import Survey
        from ..algorithms.checks.verdicts import without_rejected
        from ..algorithms.reports.records import records_report
        from ..algorithms.series.reading.read import read_series
        from ..algorithms.series.store import SeriesStore
        from .common.styles import Look

        sources, feedback = series.series_of(run), run.feedback
        if bool(sources) == run.given(MAXIMA):
            raise InputError(tr("Give either series (FOLDER, FILES or LAYERS) or a table of maxima (MAXIMA)."))
        settings = CheckSettings(
            envelope_mm=run[screening.ENVELOPE] or None,
            least_year_share=run[series.MIN_YEAR_SHARE] if sources else CheckSettings.least_year_share,
            neighbour_factor=run[NEIGHBOUR_FACTOR],
            radius_m=run[RADIUS] if sources else CheckSettings.radius_m,
        )
        stations = checks.optional_stations(run)
        locate = functools.partial(checks.places_of, stations)
        store = SeriesStore() if sources and outputs.wanted(checks.OUTPUT_REPORT) else None
        if sources:
            reading = series.read_settings(run)
            read = read_series(sources, reading, feedback.part(0, 0.7))
            records = read if store is None else store.keeping(read)
            checked = check_series(records, locate, settings, feedback.part(0.7, 0.9), reading.rejected)
        else:
            periods = screening.periods_of(run)
            maxima, _ = without_rejected(inputs.maxima_table_of(run), periods, feedback)
            checked = check_maxima(maxima, locate, settings, feedback.part(0, 0.9), periods)
        (feedback.warn if checked.findings else feedback.info)(
            tr(
                "Findings: {count}, at {doubted} of {stations} stations.",
                count=len(checked.findings),
                doubted=len({each.station for each in checked.findings}),
                stations=len(checked.stations),
            )
        )
        look = functools.partial(Look, origin=checked.origin)
        checks.write_findings(outputs, OUTPUT, findings_frame(checked.findings), stations, look(tr("Findings")))
        checks.write_checked(outputs, OUTPUT_YEARS, checked.years, look(tr("Completeness")))
        checks.write_stations(outputs, checked.station_frame(), stations, look(tr("Checked stations")))
        if outputs.wanted(checks.OUTPUT_REPORT):
            survey = Survey.of(checked, stations, store, feedback=feedback)
            records_report(survey, settings, feedback.part(0.9, 1)).write(outputs.draft(checks.OUTPUT_REPORT))
