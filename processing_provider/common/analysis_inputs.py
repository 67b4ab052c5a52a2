"""What the algorithms that analyse gauges share."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING

from ...algorithms.analysis.settings import ComparisonSettings
from ...algorithms.base import limits
from ...algorithms.base.origin import Origin
from ...algorithms.base.text import listing, tr
from ...algorithms.frequency.settings import RankSettings
from . import atlas_inputs, atlas_settings
from .atlas_settings import ENVELOPE, MIN_YEARS, STEP_FACTOR
from .parameters import FILE, Destination, Number, Run, Text
from .series_inputs import DURATIONS

if TYPE_CHECKING:
    import pandas as pd

    from ...algorithms.maxima.table import Maxima
    from .outputs import Outputs

LIBRARIES = ("scipy.stats", "scipy.interpolate", "matplotlib.figure", "matplotlib.backends.backend_agg")

STATION = Text("STATION", tr("Station"), tr("Its id in the table of maxima. Left empty: every station."))
SOURCE = (atlas_inputs.MAXIMA, STATION, DURATIONS)
RECORDS = (MIN_YEARS, ENVELOPE, STEP_FACTOR)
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
        envelope_mm=run[ENVELOPE],
        apply_step_factor=run[STEP_FACTOR],
    )


def maxima_of(run: Run) -> Maxima:
    """Those of the station asked for, at all durations: a fault seen at one is taken out of the others."""
    from ...algorithms.spatial.stations import match_ids

    maxima, station = atlas_inputs.maxima_table_of(run), run[STATION]
    if not station:
        return maxima
    present = list(dict.fromkeys(maxima.station))
    position = match_ids([station], present).get(station)
    if position is None:
        raise STATION.refusal(
            tr("the maxima have no station '{station}', only: {stations}.", station=station, stations=listing(present))
        )
    return maxima.select(maxima.station == present[position])


def write_frame(outputs: Outputs, output: Destination, frame: pd.DataFrame, origin: Origin, abstract: str = "") -> None:
    """Write a table, if it is wanted, under its output's label."""
    from .styles import Look
    from .table_files import table_rows

    if outputs.wanted(output):
        look = Look(output.label, origin, None, abstract)
        outputs.write_table(output, table_rows(origin.mark_table(frame)), look)
