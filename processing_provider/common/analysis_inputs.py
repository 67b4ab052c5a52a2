"""What the algorithms that analyse gauges share."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING, NamedTuple

from ...algorithms.analysis.settings import ComparisonSettings
from ...algorithms.base import limits
from ...algorithms.base.origin import Origin
from ...algorithms.base.text import listing, tr
from ...algorithms.frequency.settings import FULL_RECORD_YEARS, RankSettings
from . import atlas_inputs, atlas_settings
from .atlas_settings import STEP_FACTOR
from .parameters import FILE, Destination, Number, Run, Text
from .screening_inputs import ENVELOPE, KEEP_ALL, REJECTED, check_settings, periods_of
from .series_inputs import DURATIONS

if TYPE_CHECKING:
    import pandas as pd

    from ...algorithms.checks.findings import Finding
    from ...algorithms.maxima.table import Maxima
    from .outputs import Outputs

LIBRARIES = ("scipy.stats", "scipy.interpolate", "matplotlib.figure", "matplotlib.backends.backend_agg")

STATION = Text("STATION", tr("Station"), tr("Its id in the table of maxima. Left empty: every station."))
SOURCE = (atlas_inputs.MAXIMA, STATION, DURATIONS)
MIN_YEARS = replace(
    atlas_settings.MIN_YEARS, help=tr("Stations with fewer years are left out and named."), default=FULL_RECORD_YEARS
)
RECORDS = (MIN_YEARS, ENVELOPE, KEEP_ALL, REJECTED, STEP_FACTOR)
SEED = replace(atlas_settings.SEED, help=tr("The same seed gives the same results."))
LEVEL = Number(
    "LEVEL",
    tr("Significance level"),
    tr("0.05 is 5 %."),
    advanced=True,
    default=ComparisonSettings.level,
    limit=limits.SIGNIFICANCE_LEVEL,
)
OUTPUT_REPORT = Destination(
    "OUTPUT_REPORT",
    tr("Report"),
    tr("A page with the main results and charts."),
    optional=True,
    kind=FILE,
    file_filter="HTML (*.html *.htm)",
)


def record_settings(run: Run) -> RankSettings:
    return RankSettings(
        durations_min=DURATIONS.whole(run),
        least_years=run[MIN_YEARS],
        apply_step_factor=run[STEP_FACTOR],
    )


class StationMaxima(NamedTuple):
    given: Maxima
    kept: Maxima  # by the screening
    findings: list[Finding]


def maxima_of(run: Run) -> StationMaxima:
    """Read and screen the maxima of the station asked for, or of all.

    The whole table is screened, because its other stations and durations help to judge.
    """
    from ...algorithms.checks.screening import screen
    from ...algorithms.checks.verdicts import without_rejected

    given = atlas_inputs.maxima_table_of(run)
    station = _station_in(given, run[STATION])
    periods = periods_of(run)
    kept, findings = without_rejected(given, periods, run.feedback)
    kept, findings = screen(
        kept, {}, check_settings(run), periods, findings, [station] if station else [], run.feedback
    )
    if station:
        given, kept = (each.select(each.station == station) for each in (given, kept))
    return StationMaxima(given, kept, findings)


def _station_in(maxima: Maxima, station: str) -> str:
    """The id as the maxima spell it."""
    from ...algorithms.spatial.stations import match_ids

    if not station:
        return ""
    present = list(dict.fromkeys(maxima.station))
    position = match_ids([station], present).get(station)
    if position is None:
        raise STATION.refusal(
            tr("the maxima have no station '{station}', only: {stations}.", station=station, stations=listing(present))
        )
    return str(present[position])


def write_frame(outputs: Outputs, output: Destination, frame: pd.DataFrame, origin: Origin, abstract: str = "") -> None:
    """Write a table, if it is wanted, under its output's label."""
    from .styles import Look
    from .table_files import table_rows

    if outputs.wanted(output):
        look = Look(output.label, origin, None, abstract)
        outputs.write_table(output, table_rows(origin.mark_table(frame)), look)
