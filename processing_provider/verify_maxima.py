"""rainatlas:verifymaxima"""

from __future__ import annotations

import itertools
from collections.abc import Iterator
from dataclasses import replace
from typing import TYPE_CHECKING

from ..algorithms.base import limits
from ..algorithms.base.text import listing, tr
from ..algorithms.checks.settings import VerifySettings
from .common import atlas_inputs as inputs
from .common import check_outputs as checks
from .common import radar_inputs as radar
from .common import series_inputs as series
from .common.algorithm import GAUGES, Algorithm
from .common.parameters import TABLE, Destination, Files, Folder, Number, Run, Whole

if TYPE_CHECKING:
    from ..algorithms.base.feedback import Feedback
    from ..algorithms.checks.verify import Distance
    from ..algorithms.maxima.table import Maxima
    from ..algorithms.series.record import Series
    from ..algorithms.spatial.stations import Stations
    from .common.outputs import Outputs

DAILY_FOLDER = Folder("DAILY_FOLDER", tr("Folder of daily series"), tr("Of gauges that are independent of the maxima."))
DAILY_FILES = Files("DAILY_FILES", tr("Daily series files"), tr("Instead of a folder, or as well."))
RADAR_FILES = Files(
    "RADAR_FILES", tr("Radar series files"), tr("Series at the stations, with or without a column 'quality'.")
)
MIN_RATIO = Number(
    "MIN_RATIO",
    tr("Least daily ratio"),
    tr("The daily gauge's total over the maximum. Below it, the maximum is not confirmed."),
    advanced=True,
    default=VerifySettings.least_daily_ratio,
    limit=limits.CONFIRMING_RATIO,
)
MIN_RADAR_RATIO = replace(
    MIN_RATIO,
    name="MIN_RADAR_RATIO",
    label=tr("Least radar ratio"),
    help=tr("The same for radar, which is far less exact."),
    default=VerifySettings.least_radar_ratio,
)
DAY_START = Whole(
    "DAY_START",
    tr("A day begins at (h)"),
    tr(
        "For daily files that have only dates, in the time of the maxima. "
        "-18 if a date names the morning of the reading."
    ),
    advanced=True,
    default=VerifySettings.day_start_min // 60,
    limit=limits.DAY_START_H,
)
DISTANCE = Number(
    "DISTANCE",
    tr("Farthest daily gauge (m)"),
    tr("Where no daily gauge has the station's id, the nearest within this distance is taken."),
    advanced=True,
    default=VerifySettings.distance_m,
    limit=limits.DAILY_GAUGE_DISTANCE_M,
)
OUTPUT = Destination("OUTPUT", tr("Verified maxima"), tr("The maxima, each with its ratio and class."), kind=TABLE)


class VerifyMaxima(Algorithm):
    NAME = "verifymaxima"
    TITLE = tr("Verify maxima against daily gauges and radar")
    GROUP = GAUGES
    HELP = (
        tr(
            "Holds each maximum against what an independent daily gauge, or radar, measured at the time. The classes "
            "are confirmed, suspect, no_rain, wrong_date and no_data."
        ),
        tr(
            "Series are matched by the station's id. Rasters, and daily gauges of other ids, "
            "need the stations' positions."
        ),
        tr("All times must be in one zone; IMGW's and DWD's files are in UTC. Give the result to 'Make review sheet'."),
    )
    PARAMETERS = (
        inputs.MAXIMA,
        DAILY_FOLDER,
        DAILY_FILES,
        RADAR_FILES,
        radar.RASTERS,
        checks.STATIONS,
        inputs.STATION_FIELD,
        inputs.STATIONS_CRS,
        MIN_RATIO,
        DAY_START,
        DISTANCE,
        MIN_RADAR_RATIO,
        *radar.RADAR,
        series.STAMP,
        series.DATE_ORDER,
        series.DEPTH_COLUMN,
        replace(series.SERIES_UNIT, label=tr("Unit of the daily series")),
        series.TIME_ZONE,
        replace(series.LAYOUT, advanced=True),
        OUTPUT,
        checks.OUTPUT_STATIONS,
        checks.OUTPUT_REPORT,
    )
    LIBRARIES = ("matplotlib.figure", "matplotlib.backends.backend_agg")
    NEEDS = ((DAILY_FOLDER, DAILY_FILES, RADAR_FILES, radar.RASTERS),)

    def execute(self, run: Run, outputs: Outputs) -> None:
        from ..algorithms.checks import verify
        from ..algorithms.reports.verification import verify_report
        from ..algorithms.series.reading.read import read_series
        from .common.styles import Look

        daily, has_radar = run[DAILY_FOLDER] + run[DAILY_FILES], run.given(RADAR_FILES) or run.given(radar.RASTERS)
        if run.given(radar.RASTERS) and not run.given(checks.STATIONS):
            raise checks.STATIONS.refusal(tr("they are needed to read the rasters."))
        maxima, stations = inputs.maxima_table_of(run), checks.optional_stations(run)
        settings = VerifySettings(run[MIN_RATIO], run[MIN_RADAR_RATIO], 60 * run[DAY_START], run[DISTANCE])
        middle, comparisons = 0.9 * bool(daily) / (bool(daily) + has_radar), []
        if daily:
            gauges = read_series(daily, series.read_settings(run), run.feedback.part(0, middle))
            comparisons.append(
                verify.against_daily(maxima, gauges, _distances(maxima, stations), settings, run.feedback)
            )
        if has_radar:
            seen = _radar(run, maxima, stations, run.feedback.part(middle, 0.9))
            comparisons.append(verify.against_radar(maxima, seen, settings, run.feedback))
        for each in comparisons:
            counts = (f"{outcome.title}: {(each.outcome == outcome.value).sum()}" for outcome in verify.Outcome)
            run.feedback.info(f"{tr('Daily gauge') if each.name == 'daily' else tr('Radar')}: {listing(counts)}.")
        maxima = replace(maxima, origin=maxima.origin.join(*(each.origin for each in comparisons)))
        look = Look(tr("Verified maxima"), maxima.origin)
        checks.write_checked(outputs, OUTPUT, verify.verified_frame(maxima, comparisons), look)
        look = replace(look, title=tr("Checked stations"))
        checks.write_stations(outputs, verify.verified_stations(maxima, comparisons), stations, look)
        if outputs.wanted(checks.OUTPUT_REPORT):
            verify_report(maxima, comparisons).write(outputs.draft(checks.OUTPUT_REPORT))


def _distances(maxima: Maxima, stations: Stations | None) -> Distance:
    import numpy as np

    places, nowhere = checks.places_of(stations, list(dict.fromkeys(maxima.station))), (np.nan, np.nan)
    xy = np.array([places.get(station, nowhere) for station in maxima.station])
    return lambda other: np.hypot(*(xy - checks.places_of(stations, [other]).get(other, nowhere)).T)


def _radar(run: Run, maxima: Maxima, stations: Stations | None, feedback: Feedback) -> Iterator[Series]:
    import numpy as np

    from ..algorithms.series.reading.radar import radar_series
    from ..algorithms.series.reading.read import read_series
    from ..algorithms.spatial.stations import match_ids

    files, rasters, reading = run[RADAR_FILES], run[radar.RASTERS], radar.radar_reading(run)
    middle = bool(files) / (bool(files) + bool(rasters))
    parts: list[Iterator[Series]] = []
    if files:
        parts.append(read_series(files, reading, feedback.part(0, middle)))
    if rasters and stations is not None:
        wanted = stations.select(
            np.array([*match_ids(dict.fromkeys(maxima.station), stations.ids).values()], dtype=int)
        )
        parts.append(radar_series(rasters, wanted, radar.radar_settings(run), reading, feedback.part(middle, 1)))
    return itertools.chain(*parts)
