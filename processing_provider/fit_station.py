"""rainatlas:fitstation"""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

from qgis.core import QgsProcessingParameterPoint

from ..algorithms.base.text import listing, tr
from ..algorithms.base.units import require_frequencies
from ..algorithms.frequency.analysis_settings import StationSettings
from .common import analysis_inputs as inputs
from .common import atlas_outputs
from .common.algorithm import ANALYSIS, Algorithm
from .common.atlas_outputs import FREQUENCY_MEANING
from .common.atlas_settings import CREDIT
from .common.parameters import TABLE, Destination, Number, Parameter, Run, Whole, crs_text
from .design_rain import FREQUENCIES

if TYPE_CHECKING:
    from ..algorithms.atlas.model import Atlas
    from ..algorithms.geostat.region import Region
    from .common.outputs import Outputs

_RECORD_SETTINGS = ("durations_min", "least_years", "envelope_mm", "apply_step_factor")
_TRUSTED_REACH = 3  # times the record's length


@dataclass(frozen=True)
class Point(Parameter[tuple[tuple[float, float], str]]):
    """Coordinates and their CRS."""

    def _define(self) -> Any:
        return QgsProcessingParameterPoint(self.name, self.label, optional=self.optional)

    def read(self, run: Run) -> tuple[tuple[float, float], str]:
        point, crs = run.ask("Point", self), crs_text(run.ask("PointCrs", self))
        xy = point.x(), point.y()
        if not (run.given(self) and crs and all(map(math.isfinite, xy)) and any(xy)):
            raise self.refusal(tr("an atlas needs the gauge's place with its CRS, such as 21.01,52.23 [EPSG:4326]."))
        return xy, crs


LOCATION = Point(
    "LOCATION",
    tr("Place of the gauge"),
    tr("Needed for the one-site atlas only. Click the map, or write x,y and the CRS: 21.01,52.23 [EPSG:4326]."),
    optional=True,
)
SIDE = Number(
    "CELL_SIZE",
    tr("Side of the atlas's square (m)"),
    tr("The one-site atlas gives values within this square around the gauge. 20 km is 20000."),
    advanced=True,
    default=20_000,
    least=500,
    most=200_000,
)
RESAMPLES = Whole(
    "RESAMPLES",
    tr("Bootstrap resamples"),
    tr("More give steadier intervals."),
    advanced=True,
    default=StationSettings.resamples,
    least=200,
    most=20_000,
)
OUTPUT = Destination(
    "OUTPUT", tr("Station design rain"), tr("A row for each station, duration and frequency."), kind=TABLE
)
OUTPUT_PARAMETERS = Destination(
    "OUTPUT_PARAMETERS",
    tr("GPD parameters"),
    tr("A row for each station and duration, with the errors against the maxima."),
    optional=True,
    kind=TABLE,
)
OUTPUT_POWER_LAW = Destination(
    "OUTPUT_POWER_LAW",
    tr("Power law"),
    tr("A, n and the break for C = 1, 2, 5 and 10, and how both models agree with the observations."),
    optional=True,
    kind=TABLE,
)
OUTPUT_ATLAS = replace(
    atlas_outputs.OUTPUT, name="OUTPUT_ATLAS", label=tr("One-site atlas"), optional=True, usual=False
)


class FitStation(Algorithm):
    NAME = "fitstation"
    TITLE = tr("Station model (DDF and IDF)")
    GROUP = ANALYSIS
    HELP = (
        tr(
            "Gives design rain from one gauge's own maxima, peaks or annual: a generalized Pareto distribution for "
            "each duration, consistent across durations, with a 90 % interval. It also fits the two-branch power "
            "law I = A / t^n."
        ),
        tr(
            "To design from the gauge, give its place and save the one-site atlas. It works wherever an atlas does. "
            "A table of several gauges gives a model for each, but an atlas for one at a time."
        ),
        FREQUENCY_MEANING,
    )
    PARAMETERS = (
        *inputs.SOURCE,
        FREQUENCIES,
        LOCATION,
        CREDIT,
        SIDE,
        *inputs.RECORDS,
        RESAMPLES,
        inputs.SEED,
        OUTPUT,
        OUTPUT_PARAMETERS,
        OUTPUT_POWER_LAW,
        OUTPUT_ATLAS,
        inputs.OUTPUT_REPORT,
    )
    LIBRARIES = inputs.LIBRARIES

    def execute(self, run: Run, outputs: Outputs) -> None:
        import pandas as pd

        from ..algorithms.atlas.provenance import plain_settings
        from ..algorithms.atlas.station_atlas import station_atlas
        from ..algorithms.frequency.samples import by_station, usable_samples
        from ..algorithms.frequency.station import tables
        from ..algorithms.frequency.station.model import fit_stations
        from ..algorithms.frequency.station.report import station_report

        frequencies, credit, feedback = run[FREQUENCIES], run[CREDIT], run.feedback
        require_frequencies(frequencies)
        site = _site(run) if outputs.wanted(OUTPUT_ATLAS) else None
        maxima, records = inputs.maxima_of(run), inputs.record_settings(run)
        samples = usable_samples(maxima, records, feedback=feedback)
        stations = by_station(samples)
        if site is not None and len(set(maxima.station)) > 1:
            raise inputs.STATION.refusal(
                tr("a one-site atlas holds one station. Choose one of: {stations}.", stations=listing(stations))
            )
        short = [name for name, own in stations.items() if _TRUSTED_REACH * min(s.years for s in own) < frequencies[-1]]
        if short:
            feedback.warn(
                tr(
                    "C = {frequency:g} years is over three times the record of: {stations}. Mind the interval.",
                    frequency=frequencies[-1],
                    stations=listing(short),
                )
            )
        settings = StationSettings(run[RESAMPLES], run[inputs.SEED])
        models = fit_stations(samples, settings, feedback.part(0, 0.5))
        if outputs.wanted(inputs.OUTPUT_REPORT):
            report = station_report(models, frequencies, maxima.synthetic, credit, feedback.part(0.5, 0.9))
            report.write(outputs.draft(inputs.OUTPUT_REPORT))
        for output, frame_of in (
            (OUTPUT, lambda model: tables.depth_frame(model, frequencies)),
            (OUTPUT_PARAMETERS, tables.parameter_frame),
            (OUTPUT_POWER_LAW, tables.power_law_frame),
        ):
            frames = []
            for model in models:
                feedback.check()
                frames.append(frame_of(model))
            inputs.write_frame(outputs, output, pd.concat(frames), maxima.synthetic, FREQUENCY_MEANING, credit)
        if site is not None:
            used = {
                "maxima": {name: value for name, value in plain_settings(records).items() if name in _RECORD_SETTINGS},
                "station": plain_settings(settings),
            }
            _write_atlas(run, outputs, station_atlas(models[0], site, used, credit, maxima.synthetic))


def _site(run: Run) -> Region:
    import numpy as np

    from ..algorithms.atlas.site import site_region
    from ..algorithms.geostat.projection import WGS84, project_points

    xy, crs = run[LOCATION]
    ((lon, lat),) = project_points(np.array([xy]), crs, WGS84)
    if not (abs(lon) <= 360 and abs(lat) <= 90):
        raise LOCATION.refusal(
            tr("lies off the globe. Check the CRS, and whether latitude and longitude are swapped") + "."
        )
    run.feedback.info(tr("The gauge stands at longitude {lon:.4f}, latitude {lat:.4f}.", lon=lon, lat=lat))
    return site_region(xy, crs, run[SIDE])


def _write_atlas(run: Run, outputs: Outputs, atlas: Atlas) -> None:
    from ..algorithms.atlas.atlas_file import OVERVIEW_FREQUENCY_YEARS, depth_map, overview_duration_min, write_atlas
    from .common.styles import Look, raster_classes

    duration, provenance = overview_duration_min(atlas), atlas.provenance
    write_atlas(outputs.draft(OUTPUT_ATLAS), atlas, run.feedback)
    shown = tr("{duration:g} min, C = {frequency:g} years", duration=duration, frequency=OVERVIEW_FREQUENCY_YEARS)
    title = tr("Rain atlas of station {station}: {shown}", station=provenance.stations[0].station, shown=shown)
    style = raster_classes(depth_map(atlas, duration, OVERVIEW_FREQUENCY_YEARS), "mm")
    outputs.raster_written(OUTPUT_ATLAS, Look(title, provenance.synthetic, style, FREQUENCY_MEANING, provenance.credit))
