"""The window's data, read through the parameters of `buildatlas`, so that it sees exactly what a build sees."""

from __future__ import annotations

import functools
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import Any

import numpy as np
from qgis.core import QgsProcessingContext

from ...algorithms.atlas.decisions import WITNESSES, Decisions
from ...algorithms.base.feedback import SILENT, Feedback
from ...algorithms.checks.positions import place_stations
from ...algorithms.checks.records import check_maxima, check_series
from ...algorithms.checks.survey import Survey
from ...algorithms.maxima.files import holds_maxima, read_maxima_table
from ...algorithms.maxima.table import read_maxima
from ...algorithms.series.reading.radar import radar_series
from ...algorithms.series.reading.read import read_series
from ...algorithms.series.record import Series
from ...algorithms.series.store import SeriesStore
from ...algorithms.spatial.stations import Stations, match_ids
from ...processing_provider import verify_maxima as verify
from ...processing_provider.build_atlas import BuildAtlas
from ...processing_provider.common import atlas_inputs as inputs
from ...processing_provider.common import atlas_settings as choices
from ...processing_provider.common import radar_inputs as radar
from ...processing_provider.common import series_inputs as series
from ...processing_provider.common.algorithm import Algorithm
from ...processing_provider.common.check_outputs import places_of
from ...processing_provider.common.parameters import Run

RECORDS = ("MAXIMA", "FOLDER", "FILES")
_READING = tuple(each.name for each in series.READING)
READING_SETTINGS = (*_READING, "STATION_FIELD", "STATIONS_CRS")
_SURVEYED = (*READING_SETTINGS, "CRS", "METHOD", "ENVELOPE", "KEEP_ALL")


def has_records(decisions: Decisions) -> bool:
    return any(name in decisions.inputs for name in RECORDS)


def survey_key(decisions: Decisions) -> object:
    """What the findings depend on. Verdicts are not among it, so that a rejected finding stays in the list."""
    return decisions.inputs, _only(decisions.settings, _SURVEYED)


def _only(values: Mapping[str, Any], names: Iterable[str]) -> dict[str, Any]:
    return {name: values[name] for name in names if name in values}


def run_of(kind: type[Algorithm], values: Mapping[str, Any], feedback: Feedback) -> Run:
    """The values as that algorithm reads them. Call it on the thread that will read, which then owns the layers."""
    algorithm = kind()
    algorithm.initAlgorithm()
    run = Run(algorithm, dict(values), QgsProcessingContext())
    run.feedback = feedback
    return run


def load_libraries(kind: type[Algorithm]) -> None:
    """Import what the algorithm needs on the main thread, as its own run would, and offer to install gstools."""
    run = run_of(kind, {}, SILENT)
    run.algorithm.prepareAlgorithm({}, run.context, None)


class Reader:
    """Reads series once, and keeps them for as long as their files and the way to read them stay the same."""

    def __init__(self) -> None:
        self._kept: tuple[object, SeriesStore, list[str]] | None = None  # with the warnings of their reading

    def survey(self, decisions: Decisions) -> Callable[[Feedback], Survey]:
        """The work of reading and checking all the data, for a `Job`."""
        return functools.partial(self._survey, {**decisions.inputs, **decisions.settings})

    def _survey(self, values: dict[str, Any], feedback: Feedback) -> Survey:
        run = run_of(BuildAtlas, values, feedback)
        settings = choices.build_settings(run).screening
        stations = store = None
        if run.given(inputs.STATIONS):
            given, boundary = inputs.given_stations(run), inputs.boundary_of(run)
            stations = place_stations(given, run[inputs.CRS], boundary, feedback, settings.keep_all)
        locate = functools.partial(places_of, stations)
        if run.given(inputs.MAXIMA):
            checked = check_maxima(inputs.maxima_table_of(run), locate, settings, feedback.part(0, 0.8))
        elif run.given(series.FOLDER) and holds_maxima(Path(values["FOLDER"])):
            maxima = read_maxima(read_maxima_table(Path(values["FOLDER"]), feedback), feedback)
            checked = check_maxima(maxima, locate, settings, feedback.part(0, 0.8))
        else:
            store = self._series(run, feedback.part(0, 0.7))
            checked = check_series(store.each(feedback.part(0.7, 0.85)), locate, settings, feedback.part(0.85, 0.9))
        # Those of the gauges' own settings that say nothing of columns and units hold for the other records too.
        run = run_of(verify.VerifyMaxima, _only(values, (*WITNESSES, "DATE_ORDER", "TIME_ZONE")), feedback)
        daily, seen = (
            _daily(run, feedback.part(0.9, 0.95)),
            _radar(run, stations, checked.stations, feedback.part(0.95, 1)),
        )
        return Survey.of(checked, stations, store, daily, seen, feedback)

    def kept_series(self, run: Run) -> SeriesStore | None:
        """The series of this run, if they are the ones that were read last."""
        kept = self._kept
        return kept[1] if kept is not None and kept[0] == _series_key(run) else None

    def _series(self, run: Run, feedback: Feedback) -> SeriesStore:
        key = _series_key(run)
        if self._kept is None or self._kept[0] != key:
            warnings: list[str] = []
            noting = Feedback(
                warn=warnings.append, on_progress=feedback.on_progress, is_cancelled=feedback.is_cancelled
            )
            paths = [*series.folder_of(run), *run[series.FILES]]
            self._kept = key, _stored(read_series(paths, series.read_settings(run), noting)), warnings
        for line in self._kept[2]:
            feedback.warn(line)
        return self._kept[1]


def _series_key(run: Run) -> object:
    """The files with their sizes and times, and the way to read them."""
    paths = [*series.folder_of(run), *run[series.FILES], *series.LAYOUT.files(run)]
    stamps = [(path, path.stat().st_size, path.stat().st_mtime_ns) for path in paths if path.is_file()]
    return stamps, _only(run.values, _READING)


def _stored(records: Iterable[Series]) -> SeriesStore:
    store = SeriesStore()
    for each in records:
        store.add(each)
    return store


def _daily(run: Run, feedback: Feedback) -> SeriesStore | None:
    paths = run[verify.DAILY_FOLDER]
    return _stored(read_series(paths, series.read_settings(run), feedback)) if paths else None


def _radar(run: Run, stations: Stations | None, ids: list[str], feedback: Feedback) -> SeriesStore | None:
    if run.given(verify.RADAR_FILES):
        return _stored(read_series(run[verify.RADAR_FILES], radar.radar_reading(run), feedback))
    if stations is None or not run.given(radar.RASTERS):
        return None
    wanted = stations.select(np.array([*match_ids(ids, stations.ids).values()], dtype=int))
    return _stored(
        radar_series(run[radar.RASTERS], wanted, radar.radar_settings(run), radar.radar_reading(run), feedback)
    )
