"""rainatlas:fitstation"""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING

from ..algorithms.analysis.settings import StationSettings
from ..algorithms.base import limits
from ..algorithms.base.origin import Origin
from ..algorithms.base.text import listing, tr
from ..algorithms.base.units import STANDARD_FREQUENCIES_YEARS, require_frequencies
from .common import analysis_inputs as inputs
from .common import atlas_outputs
from .common import screening_inputs as screening
from .common.algorithm import ANALYSIS, Algorithm
from .common.atlas_outputs import FREQUENCY_MEANING, write_atlas_output
from .common.atlas_settings import CREDIT
from .common.parameters import TABLE, Destination, Number, Numbers, Point, Run, Whole

if TYPE_CHECKING:
    from ..algorithms.spatial.region import Region
    from .common.outputs import Outputs

_RECORD_SETTINGS = ("durations_min", "least_years", "apply_step_factor")
_TRUSTED_REACH = 3  # times the record's length


FREQUENCIES = Numbers(
    "FREQUENCIES",
    tr("Frequencies C (years)"),
    tr("Any from 1 to 100, such as 2,5,10."),
    default=STANDARD_FREQUENCIES_YEARS,
)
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
    limit=limits.SITE_SIDE_M,
)
RESAMPLES = Whole(
    "RESAMPLES",
    tr("Bootstrap resamples"),
    tr("More give steadier intervals."),
    advanced=True,
    default=StationSettings.resamples,
    limit=limits.INTERVAL_RESAMPLES,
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
        screening.OUTPUT_LEFT_OUT,
    )
    LIBRARIES = inputs.LIBRARIES

    def execute(self, run: Run, outputs: Outputs) -> None:
        import pandas as pd

        from ..algorithms.analysis.samples import by_station, usable_samples
        from ..algorithms.analysis.station import tables
        from ..algorithms.analysis.station.model import fit_stations
        from ..algorithms.atlas.provenance import plain_settings
        from ..algorithms.atlas.recipe import unfit_samples
        from ..algorithms.atlas.station_atlas import station_atlas
        from ..algorithms.reports.station import station_report

        frequencies = run[FREQUENCIES]
        feedback = run.feedback
        require_frequencies(frequencies)
        site = _site(run) if outputs.wanted(OUTPUT_ATLAS) else None
        _, maxima, findings = inputs.maxima_of(run)
        records = inputs.record_settings(run)
        origin = Origin(credit=run[CREDIT]).join(maxima.origin)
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
                    "C = {frequency:g} years is over three times the record of: {stations}. Such depths are "
                    "uncertain: look at the interval.",
                    frequency=frequencies[-1],
                    stations=listing(short),
                )
            )
        settings = StationSettings(resamples=run[RESAMPLES], seed=run[inputs.SEED])
        models = fit_stations(samples, settings, feedback.part(0, 0.5))
        if outputs.wanted(inputs.OUTPUT_REPORT):
            report = station_report(models, frequencies, origin, feedback.part(0.5, 0.9))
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
            inputs.write_frame(outputs, output, pd.concat(frames), origin, FREQUENCY_MEANING)
        findings += unfit_samples(maxima, records)
        screening.write_left_out(run, outputs, findings, origin)
        if site is not None:
            used = {
                "maxima": {name: value for name, value in plain_settings(records).items() if name in _RECORD_SETTINGS},
                "station": plain_settings(settings),
            }
            atlas = station_atlas(models[0], site, used, origin)
            provenance = atlas.provenance.with_screening(screening.check_settings(run), findings)
            write_atlas_output(outputs, replace(atlas, provenance=provenance), feedback.part(0.9, 1), OUTPUT_ATLAS)


def _site(run: Run) -> Region:
    import numpy as np

    from ..algorithms.spatial.projection import WGS84, project_points
    from ..algorithms.spatial.site import site_region

    xy, crs = run[LOCATION]
    region = site_region(xy, crs, run[SIDE])
    ((lon, lat),) = project_points(np.array([xy]), crs, WGS84)
    run.feedback.info(tr("The gauge stands at longitude {lon:.4f}, latitude {lat:.4f}.", lon=lon, lat=lat))
    return region
