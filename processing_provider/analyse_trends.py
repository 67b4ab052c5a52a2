"""rainatlas:analysetrends"""

from __future__ import annotations

from typing import TYPE_CHECKING

from ..algorithms.base import limits
from ..algorithms.base.text import listing, tr
from .common import analysis_inputs as inputs
from .common import screening_inputs as screening
from .common.algorithm import ANALYSIS, Algorithm
from .common.parameters import TABLE, Destination, Run, Source, Whole

if TYPE_CHECKING:
    from .common.outputs import Outputs

CHANGE_YEAR = Whole(
    "CHANGE_YEAR",
    tr("First year after a change of instrument"),
    tr("For every station that the table of changes does not name. 0 tests no change."),
    optional=True,
    limit=limits.CHANGE_YEAR,
)
CHANGES = Source(
    "CHANGES",
    tr("Changes of instrument"),
    tr("A table with station and year: the first year with the new instrument, or at the new place."),
    optional=True,
)
OUTPUT = Destination("OUTPUT", tr("Trends"), tr("A row for each station and duration."), kind=TABLE)
OUTPUT_SEASONS = Destination(
    "OUTPUT_SEASONS",
    tr("Months of the maxima"),
    tr("A row for each station, duration and month."),
    optional=True,
    kind=TABLE,
)
OUTPUT_RECORDS = Destination(
    "OUTPUT_RECORDS",
    tr("Records against the envelopes"),
    tr("The largest depth of each duration, and every depth beyond the envelope."),
    optional=True,
    kind=TABLE,
)


class AnalyseTrends(Algorithm):
    NAME = "analysetrends"
    TITLE = tr("Trends, seasons and records")
    GROUP = ANALYSIS
    HELP = (
        tr(
            "Tests each station's maxima of each duration for a trend (Mann-Kendall, with Sen's slope) and for a step "
            "at a known change of instrument (Welch and Mann-Whitney)."
        ),
        tr(
            "Among many tests some are significant by chance. Go by trend_q and change_q, which control false "
            "discoveries over the whole table."
        ),
        tr(
            "It also counts the months in which maxima fall, and sets the records against the envelope curves. "
            "Months, and trends of peaks, need the column 'start'."
        ),
    )
    PARAMETERS = (
        *inputs.SOURCE,
        CHANGE_YEAR,
        CHANGES,
        inputs.LEVEL,
        *inputs.RECORDS,
        OUTPUT,
        OUTPUT_SEASONS,
        OUTPUT_RECORDS,
        inputs.OUTPUT_REPORT,
    )
    LIBRARIES = inputs.LIBRARIES

    def execute(self, run: Run, outputs: Outputs) -> None:
        from ..algorithms.analysis.samples import usable_samples
        from ..algorithms.analysis.trends.records import record_frame
        from ..algorithms.analysis.trends.seasons import season_frame
        from ..algorithms.analysis.trends.table import trend_frame
        from ..algorithms.reports.trends import summary, trend_report

        given, maxima, _ = inputs.maxima_of(run)
        settings = inputs.record_settings(run)
        hour_limit_mm = screening.check_settings(run).hour_limit_mm
        level = run[inputs.LEVEL]
        feedback = run.feedback
        change_years = _change_years(run, list(dict.fromkeys(maxima.station)))
        samples = usable_samples(maxima, settings, feedback=feedback)
        trends = trend_frame(samples, change_years, feedback.part(0, 0.6))
        feedback.info(summary(trends["mk_corrected_p"], trends["trend_q"], level))
        seasons = season_frame(samples, feedback)
        records = record_frame(given, maxima, settings, hour_limit_mm)
        if outputs.wanted(inputs.OUTPUT_REPORT):
            trend_report(
                samples,
                trends,
                seasons,
                records,
                level,
                hour_limit_mm,
                maxima.origin,
                feedback.part(0.6, 0.9),
            ).write(outputs.draft(inputs.OUTPUT_REPORT))
        for output, frame in ((OUTPUT, trends), (OUTPUT_SEASONS, seasons), (OUTPUT_RECORDS, records)):
            inputs.write_frame(outputs, output, frame, maxima.origin)


def _change_years(run: Run, stations: list[str]) -> dict[str, int]:
    from ..algorithms.analysis.trends.changes import HEADER_NAMES, read_changes
    from ..algorithms.spatial.stations import match_ids
    from .common.layers import table_of

    years = dict.fromkeys(stations, run[CHANGE_YEAR]) if run[CHANGE_YEAR] else {}
    if run[CHANGES] is not None:
        changes = read_changes(table_of(run, CHANGES, HEADER_NAMES))
        found = match_ids(changes, stations)
        unknown = [station for station in changes if station not in found]
        if unknown:
            run.feedback.warn(
                tr(
                    "These stations have a change, but are not among those analysed: {stations}.",
                    stations=listing(unknown),
                )
            )
        years.update({stations[position]: changes[station] for station, position in found.items()})
    return years
