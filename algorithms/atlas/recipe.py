"""The one recipe of a build: from the user's inputs, through checks and screening, to an atlas.

Processing, the Python interface and the command all fill in `Inputs` and `BuildSettings`, and call `build`. The
single steps and the cross-validation call `prepare`, and so work on the same data as a whole build.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from ..base.checkpoints import Checkpoints
from ..base.errors import InputError
from ..base.feedback import SILENT, Feedback
from ..base.parallel import Workers
from ..base.text import tr
from ..base.units import MINUTES_PER_DAY
from ..checks.findings import Finding, Reason, in_order
from ..checks.positions import place_stations
from ..checks.screening import screen
from ..checks.series_screening import screened_maxima
from ..checks.settings import CheckSettings
from ..checks.verdicts import without_rejected
from ..frequency.samples import sample_faults, select_durations
from ..frequency.settings import RankSettings
from ..geostat.drift import Covariate
from ..geostat.network import Field
from ..geostat.variogram import Variogram, load_gstools
from ..maxima.settings import SearchSettings
from ..maxima.table import Maxima
from ..series.reading.read import read_series
from ..series.record import Series
from ..series.settings import Period, ReadSettings
from ..spatial.region import Boundary, outline
from ..spatial.stations import Stations, match_ids
from ..tables.documents import Document
from .build import Sources, build_atlas
from .fields_file import Fields
from .model import Atlas
from .provenance import Provenance
from .settings import BuildSettings

_MOST_READING_NOTES = 50  # a line for each file and station of a network of 25
_FIRST_READING_NOTES = 5


@dataclass(frozen=True)
class SeriesFiles:
    paths: Sequence[Path | Document]
    reading: ReadSettings = ReadSettings()  # its `rejected` gives way to that of the inputs

    def series(self, periods: Sequence[Period], feedback: Feedback) -> Iterable[Series]:
        """Read each station's series, with gaps in place of its rejected periods."""
        return read_series(self.paths, replace(self.reading, rejected=tuple(periods)), feedback)


@dataclass(frozen=True)
class Inputs:
    """The data of an atlas as the user gave them."""

    stations: Stations  # in their own CRS
    records: Maxima | SeriesFiles
    crs: str = ""  # of the atlas; empty: one is chosen
    rejected: Sequence[Period] = ()  # and the accepted ones
    boundary: Boundary | None = None
    covariates: Sequence[Covariate] = ()
    variograms: Mapping[Field, Variogram] | None = None

    @property
    def preparing_share(self) -> float:
        """The share of a run's progress that `prepare` takes."""
        return 0.5 if isinstance(self.records, SeriesFiles) else 0.04


@dataclass(frozen=True)
class Prepared:
    """Screened data, and all that was left out of them or doubted."""

    sources: Sources
    findings: list[Finding]
    screening: CheckSettings

    def recorded_in(self, provenance: Provenance) -> Provenance:
        return provenance.with_screening(self.screening, self.findings)


@dataclass(frozen=True)
class Built:
    atlas: Atlas
    fields: Fields
    findings: list[Finding]


def build(
    inputs: Inputs,
    settings: BuildSettings = BuildSettings(),
    workers: Workers = Workers(),
    checkpoints: Checkpoints | None = None,
    feedback: Feedback = SILENT,
    write: Callable[[Atlas, Feedback], None] = lambda atlas, feedback: None,
) -> Built:
    """Build the atlas of these inputs, and hand it to `write` with the part of the progress that writing takes."""
    load_gstools()
    feedback.progress(0)
    prepared = prepare(inputs, settings, workers, feedback.part(0, inputs.preparing_share))

    def recorded(atlas: Atlas) -> Atlas:
        return replace(atlas, provenance=prepared.recorded_in(atlas.provenance))

    atlas, fields = build_atlas(
        prepared.sources,
        settings,
        workers,
        checkpoints,
        feedback.part(inputs.preparing_share, 1),
        lambda atlas, feedback: write(recorded(atlas), feedback),
    )
    return Built(recorded(atlas), fields, prepared.findings)


def prepare(
    inputs: Inputs, settings: BuildSettings = BuildSettings(), workers: Workers = Workers(), feedback: Feedback = SILENT
) -> Prepared:
    """Place the stations, find the maxima, and screen them.

    What would stop the build is found first, because reading the series can take minutes.
    """
    stations = place_stations(inputs.stations, inputs.crs, inputs.boundary, feedback, settings.screening.keep_all)
    outline(stations, inputs.boundary, settings.cell_size_m)
    if any(np.isnan(covariate(stations.xy, stations.crs)).all() for covariate in inputs.covariates):
        raise InputError(tr("The covariate has no value at any station. Check its extent and coordinate system."))
    if isinstance(inputs.records, SeriesFiles):
        maxima, findings = _maxima_of_series(inputs.records, inputs.rejected, settings, workers, feedback)
    else:
        maxima, findings = without_rejected(inputs.records, inputs.rejected, feedback)
    ids = list(dict.fromkeys(maxima.station))
    named = dict.fromkeys([*ids, *(each.station for each in findings)])  # some have no maxima left
    places = {name: stations.xy[index] for name, index in match_ids(named, stations.ids).items()}
    maxima, findings = screen(maxima, places, settings.screening, inputs.rejected, findings, places, feedback)
    findings += _unplaced([name for name in ids if name not in places], inputs.stations)
    findings += [each for each in unfit_samples(maxima, settings.ranks) if each.station in places]
    sources = Sources(stations, maxima, inputs.boundary, inputs.variograms, inputs.covariates)
    return Prepared(sources, in_order(findings), settings.screening)


def unfit_samples(maxima: Maxima, settings: RankSettings) -> list[Finding]:
    """List the samples that the frequency analysis will leave out, and will itself name in the log.

    A station that loses all its durations gets one finding, and any other one for each duration.
    """
    maxima = select_durations(maxima, settings, SILENT)
    findings = []
    for why, rows in sample_faults(maxima, settings).items():
        partly = set(maxima.station[~rows])
        samples = dict.fromkeys(
            (station, int(duration) if station in partly else 0)
            for station, duration in zip(maxima.station[rows], maxima.duration_min[rows])
        )
        findings += [
            Finding(station, Reason.TOO_FEW, detail=why, left_out=True, duration_min=duration)
            for station, duration in samples
        ]
    return findings


def _unplaced(ids: list[str], given: Stations) -> list[Finding]:
    """The stations that have maxima but no usable position. Placing and ranking name them in the log."""
    strays = match_ids(ids, given.ids)
    return [
        Finding(
            name,
            Reason.NO_POSITION,
            detail=tr("it lies far from all the others")
            if name in strays
            else tr("the stations give no position for it"),
            left_out=True,
        )
        for name in ids
    ]


def _maxima_of_series(
    files: SeriesFiles, periods: Sequence[Period], settings: BuildSettings, workers: Workers, feedback: Feedback
) -> tuple[Maxima, list[Finding]]:
    """The peaks that an atlas with these settings needs. Of many notes on how files were read, few are logged."""
    ranks = settings.ranks
    durations = {*ranks.durations_min, *([MINUTES_PER_DAY] if ranks.daily and ranks.durations_min else [])}
    notes: list[str] = []

    def note(line: str) -> None:
        notes.append(line)
        if len(notes) <= _FIRST_READING_NOTES:
            feedback.info(line)

    stations = files.series(periods, replace(feedback, info=note))
    search = SearchSettings(durations_min=tuple(sorted(durations)))
    found = screened_maxima(stations, search, settings.screening, periods, feedback, workers)
    later = notes[_FIRST_READING_NOTES:]
    if len(notes) > _MOST_READING_NOTES:
        later = [
            tr(
                "{count} more notes on the reading of files are not shown. 'Extract maxima' gives them all.",
                count=len(later),
            )
        ]
    for line in later:
        feedback.info(line)
    return found
