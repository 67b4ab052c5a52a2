"""A network's series kept on disk, so that any of them can be looked at again without reading the files anew."""

from __future__ import annotations

import os
import tempfile
import threading
import weakref
from collections.abc import Iterable, Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np

from ..base.feedback import Feedback
from ..base.staging import writing
from .record import Series

_STEP = np.dtype([("start_min", np.int64), ("step_min", np.int32), ("depth_mm", np.float64)])


class SeriesStore:
    """The wet steps lie in a temporary file, which goes when the store does. Threads may share a store."""

    def __init__(self) -> None:
        self._folder = Path(tempfile.gettempdir())
        with writing(self._folder):
            self._file = tempfile.TemporaryFile()  # noqa: SIM115 (closed by the finalizer)
        weakref.finalize(self, self._file.close)
        self._lock = threading.Lock()
        self._index: dict[str, tuple[Series, int, int]] = {}  # the series without its steps, their offset and size

    def __contains__(self, station: str) -> bool:
        return station in self._index

    def __getitem__(self, station: str) -> Series:
        head, offset, size = self._index[station]
        with self._lock:
            self._file.seek(offset)
            steps = np.frombuffer(self._file.read(size), dtype=_STEP)
        return _with_steps(head, steps)

    @property
    def stations(self) -> list[str]:
        return list(self._index)

    def each(self, feedback: Feedback) -> Iterator[Series]:
        """All the series in turn, with progress."""
        stations = self.stations
        for number, station in enumerate(stations):
            feedback.progress(number / len(stations))
            yield self[station]

    def observed(self, station: str) -> np.ndarray:
        """The intervals in which the station observed, without reading its steps."""
        return self._index[station][0].observed_intervals

    def add(self, series: Series) -> None:
        steps = np.empty(len(series.depth_mm), dtype=_STEP)
        for name in ("start_min", "step_min", "depth_mm"):
            steps[name] = getattr(series, name)
        with self._lock, writing(self._folder):
            offset = self._file.seek(0, os.SEEK_END)
            size = self._file.write(steps.tobytes())
            self._file.flush()
        self._index[series.station] = (_with_steps(series, steps[:0]), offset, size)

    def keeping(self, stations: Iterable[Series]) -> Iterator[Series]:
        """Hand on each series, after storing it."""
        for series in stations:
            self.add(series)
            yield series


def _with_steps(series: Series, steps: np.ndarray) -> Series:
    return replace(
        series,
        start_min=steps["start_min"].copy(),
        step_min=steps["step_min"].astype(np.int64),
        depth_mm=steps["depth_mm"].copy(),
    )
