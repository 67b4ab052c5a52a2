"""The screened network of the present decisions, which the variograms and the judging both work on."""

from __future__ import annotations

import threading
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from ...algorithms.atlas.build import Sources
from ...algorithms.atlas.builds import Judgement
from ...algorithms.atlas.decisions import Decisions
from ...algorithms.atlas.recipe import SeriesFiles, prepare
from ...algorithms.atlas.settings import BuildSettings
from ...algorithms.atlas.variogram_work import FieldPicture, VariogramWork
from ...algorithms.base.feedback import SILENT, Feedback
from ...algorithms.checks.rulings import as_periods
from ...algorithms.geostat.gauges import Gauges
from ...algorithms.geostat.network import Field
from ...algorithms.geostat.variogram import Variogram
from ...algorithms.series.reading.rejected import without_periods
from ...algorithms.series.record import Series
from ...algorithms.series.settings import Period
from ...algorithms.series.store import SeriesStore
from ...algorithms.validation.judgement import judge
from ...processing_provider.build_atlas import BuildAtlas
from ...processing_provider.common import atlas_inputs, atlas_settings, packages
from .reading import Reader, run_of

_FIRST_DURATION_MIN = 60

OwnMaxima = dict[tuple[str, int], tuple[np.ndarray, np.ndarray]]  # by station and duration: frequencies and depths


@dataclass(frozen=True)
class Fitted:
    """What page 3 shows of these decisions."""

    decisions: Decisions
    durations_min: tuple[int, ...]
    ranks: int
    picture: FieldPicture
    in_use: dict[Field, Variogram]  # at the picture's duration
    refitted: dict[Field, Variogram]


@dataclass(frozen=True)
class _ReadAlready(SeriesFiles):
    """The files' series from the window's store, which spares a minute of reading on a national network."""

    store: SeriesStore = field(default_factory=SeriesStore)

    def series(self, periods: Sequence[Period], feedback: Feedback) -> Iterable[Series]:
        stations = self.store.stations
        rest = (without_periods(each, periods, stations, SILENT) for each in self.store.each(feedback))
        return (each for each in rest if each.observed)


class Workbench:
    """Its methods are the work of `Job`s. It keeps the network until a verdict, an input or a setting changes."""

    def __init__(self, reader: Reader) -> None:
        self._reader = reader
        self._lock = threading.Lock()
        self._key: object = None
        self._prepared: tuple[Sources, BuildSettings] | None = None
        self._work: VariogramWork | None = None

    def fit(self, decisions: Decisions, wanted: tuple[int | None, int | None], feedback: Feedback) -> Fitted:
        """Fit the variograms, and picture the field that is nearest to the wanted duration and rank."""
        with self._lock:
            work = self._variogram_work(decisions, feedback)
            depths = work.network.depths
            duration = min(
                depths.durations_min, key=lambda each: abs(np.log(each / (wanted[0] or _FIRST_DURATION_MIN)))
            )
            picture = work.picture(decisions, (duration, min(wanted[1] or 1, depths.ranks)))
            refitted = work.refitted(decisions.masks)
            in_use = work.in_use(replace(decisions, refitted=refitted), duration)
        return Fitted(decisions, depths.durations_min, depths.ranks, picture, in_use, refitted)

    def refitted(self, decisions: Decisions, feedback: Feedback) -> dict[Field, Variogram]:
        """The variograms that follow from the masks, on the data as they are now."""
        if not decisions.masks:
            return {}
        with self._lock:
            return self._variogram_work(decisions, feedback).refitted(decisions.masks)

    def own_maxima(self, decisions: Decisions, feedback: Feedback) -> OwnMaxima:
        with self._lock:
            sources, settings = self._sources(decisions, feedback)
        samples = Gauges.of(sources.stations, sources.maxima, settings.ranks).records.samples
        return {
            (station, duration): (np.exp(sample.log_frequency), sample.depth_mm)
            for duration, by_station in samples.items()
            for station, sample in by_station.items()
        }

    def judge(self, decisions: Decisions, feedback: Feedback) -> Judgement:
        with self._lock:
            sources, settings = self._sources(decisions, feedback)
        return judge(replace(sources, variograms=decisions.variograms or None), settings, feedback)

    def _sources(self, decisions: Decisions, feedback: Feedback) -> tuple[Sources, BuildSettings]:
        periods = as_periods(decisions.rulings)
        key = (decisions.inputs, decisions.settings, frozenset(periods))
        if self._prepared is None or key != self._key:
            packages.require_gstools()
            run = run_of(BuildAtlas, {**decisions.inputs, **decisions.settings}, feedback)
            settings = atlas_settings.build_settings(run)
            inputs = replace(atlas_inputs.inputs_of(run), rejected=periods)
            store = self._reader.kept_series(run)
            if isinstance(inputs.records, SeriesFiles) and store is not None:
                inputs = replace(inputs, records=_ReadAlready(inputs.records.paths, store=store))
            prepared = prepare(inputs, settings, feedback=feedback)
            self._prepared = (prepared.sources, settings)
            self._key = key
            self._work = None
        return self._prepared

    def _variogram_work(self, decisions: Decisions, feedback: Feedback) -> VariogramWork:
        sources, settings = self._sources(decisions, feedback.part(0, 0.7))
        if self._work is None:
            self._work = VariogramWork(
                sources.network(settings, feedback.part(0.7, 0.75)), settings.variograms, feedback.part(0.75, 1)
            )
        return self._work
