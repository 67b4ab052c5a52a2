"""The time and memory that a build will take, known before it starts."""

from __future__ import annotations

from dataclasses import dataclass, replace
from enum import IntEnum, auto
from timeit import repeat

import numpy as np

from ..base.errors import InputError
from ..base.feedback import Feedback
from ..base.machine import memory_bytes
from ..base.parallel import Workers, thread_count
from ..base.text import tr
from ..geostat.network import BLOCK_STATIONS, Network
from ..geostat.settings import VariogramFit
from ..geostat.simulation.fields import MOST_FIELDS_IN_JOB
from ..geostat.simulation.plan import MOST_STORED_DISTANCES
from ..geostat.simulation.sequential import DRAWS_AT_ONCE
from .settings import BuildSettings

# Seconds on one thread of a computer on which `_probe_seconds` gives this:
_PROBE_S = 0.0125
_START_S = 5.0  # QGIS, imports and the grid
_RECORD_S = 4e-4  # to read, screen and rank one duration of one station
_POOLED_S = 0.05  # to fit the variogram that a duration's ranks share
_STATION_S = 3e-4  # and for each station that it is fitted on; also for each station of the model
_FITTED_STATIONS = 2500  # beyond about these, only a sample is
_FIELD_S = 0.006  # to fit one field's own variogram
_PAIR_S = 4e-8  # for each pair of a station and another station or a place
_TILE_PAIR_S = 1.5e-7  # for the variance, which takes only the nearer stations
_CUBE_S = 4e-11  # to factorise the stations' covariances, for each cube of their number
_DRAW_S = 1.1e-7
_RATIO_DRAWS = 5  # ranks that share a variogram are drawn once, so a duration costs about this many fields
_CURVE_S = 3e-6  # to finish one duration of one cell
_CELL_S = 4.5e-6  # to write one duration of one cell, and read it back
_FRAME_S = 1.8e-6  # and for each cell of the rectangle around the area, which a remote island makes large
_THREAD_GAIN = 0.7  # of each thread after the first
_PROGRAM_BYTES = 3e8  # QGIS and the libraries, which are in memory already


class Stage(IntEnum):
    """The long stages of a build, in their order."""

    VARIOGRAMS = auto()
    MODEL = auto()
    AT_CELLS = auto()
    AT_STATIONS = auto()
    SIMULATION = auto()
    CURVES = auto()
    WRITING = auto()


@dataclass(frozen=True)
class Budget:
    cells: int
    frame: int  # the cells of the rectangle around them
    stations: tuple[int, ...]  # that measured each duration
    ranks: int
    settings: BuildSettings
    workers: Workers

    @classmethod
    def of(cls, cells: int, frame: int, network: Network, settings: BuildSettings, workers: Workers) -> Budget:
        """Return the budget, with fewer threads if their number was left open and memory is short, or refuse."""
        stations = tuple(int(network.measured(each).sum()) for each in network.depths.durations_min)
        budget = cls(
            cells, frame, stations, network.depths.ranks, settings, replace(workers, count=thread_count(workers.count))
        )
        free = memory_bytes()
        while not workers.count and not workers.executor and budget.workers.count > 1 and budget.bytes > free:
            budget = replace(budget, workers=Workers(budget.workers.count - 1))
        if budget.bytes > free:
            raise InputError(
                tr(
                    "{cells:,} cells would need about {needed:.1f} GB of memory, and {free:.1f} GB is free. "
                    "Use larger cells, a smaller area, or fewer realisations or threads.",
                    cells=cells,
                    needed=budget.bytes / 1e9,
                    free=free / 1e9,
                )
            )
        return budget

    @property
    def threads(self) -> int:
        """Those that work on this computer. The estimate is made here even if a cluster simulates."""
        return thread_count(0) if self.workers.executor else self.workers.count

    @property
    def _seconds(self) -> dict[Stage, float]:
        simulation, steady = self.settings.simulation, self.settings.fit.steady
        stations = np.array([each for each in self.stations if each], dtype=float)
        most, fields = stations.max(), len(self.stations) * self.ranks
        fitting_gain = self._gain(min(self.threads, len(stations)) if most > BLOCK_STATIONS else 1)
        pooled = np.sum(_POOLED_S + np.minimum(stations, _FITTED_STATIONS) * _STATION_S) / fitting_gain
        model = np.sum(stations * _STATION_S + stations**3 * _CUBE_S) / fitting_gain
        place = np.sum(np.minimum(stations, BLOCK_STATIONS) * _TILE_PAIR_S + stations * _PAIR_S)
        drawn = len(self.stations) * min(self.ranks, _RATIO_DRAWS) if steady else fields
        simulate = self.cells * drawn * simulation.realisations * (simulation.neighbours + 16) / 32 * _DRAW_S
        if not steady:  # every field is kriged from all stations
            simulate += fields * (most * (self.cells / 4 + 3 * most) * _PAIR_S + 2 * most**3 * _CUBE_S)
        is_pooled = self.settings.variograms.fit is VariogramFit.POOLED
        return {
            Stage.VARIOGRAMS: pooled if is_pooled else fields * (_FIELD_S + 3 * most**2 * _PAIR_S),
            Stage.MODEL: model if steady else model + pooled,
            Stage.AT_CELLS: self.cells * place / self._gain(self.threads),
            Stage.AT_STATIONS: most * place if steady else 0,
            Stage.SIMULATION: simulate / self._gain(self.workers.count),
            Stage.CURVES: self.cells * len(self.stations) * _CURVE_S,
            Stage.WRITING: len(self.stations) * (self.cells * _CELL_S + self.frame * _FRAME_S),
        }

    @staticmethod
    def _gain(threads: int) -> float:
        return 1 + _THREAD_GAIN * (threads - 1)

    def parts(self, feedback: Feedback, last: Stage) -> dict[Stage, Feedback]:
        """Share the progress among the stages up to `last`, by the time that each will take."""
        seconds = {stage: each for stage, each in self._seconds.items() if stage <= last}
        ends = np.cumsum([0, *seconds.values()])
        shares = (ends / ends[-1]).tolist()
        return {stage: feedback.part(start, end) for stage, start, end in zip(seconds, shares, shares[1:])}

    @property
    def bytes(self) -> float:
        """The memory needed on this computer, beyond what the program holds already."""
        neighbours, realisations = self.settings.simulation.neighbours, self.settings.simulation.realisations
        threads, most = 0 if self.workers.executor else self.workers.count, max(self.stations)
        plan = self.cells * (neighbours * (neighbours + 5) + 2 * realisations + 100)
        if not self.settings.fit.steady:
            plan += 2 * min(self.cells * most, MOST_STORED_DISTANCES)
        job = 4 * max(self.cells * realisations, DRAWS_AT_ONCE) + self.cells * (
            4 * neighbours + 40 * MOST_FIELDS_IN_JOB
        )
        results = self.cells * (85 * len(self.stations) + 48 * self.ranks + 150)
        results += 16 * most**2 * min(self.threads, len(self.stations))  # a covariance matrix and its factor
        return results + (plan + threads * (job + 4e7) if threads else 0)

    def announce(self, feedback: Feedback) -> None:
        seconds = (
            (_START_S + sum(self.stations) * _RECORD_S + sum(self._seconds.values())) * _probe_seconds() / _PROBE_S
        )
        if seconds < 120:
            time = tr("{seconds:.0f} s", seconds=seconds)
        else:
            time = tr("{minutes:.0f} min", minutes=seconds / 60)
        feedback.info(
            tr(
                "Expect about {time} and {needed:.1f} GB of memory. Threads: {count}.",
                time=time,
                needed=(self.bytes + _PROGRAM_BYTES) / 1e9,
                count=self.workers.count,
            )
        )


def _probe_seconds() -> float:
    """Time a little work of a build's kinds, since computers differ threefold and more in speed.

    It must not sort: numpy sorts eight times as fast where it can use AVX2 or AVX-512, and a build does not follow.
    """
    nodes, neighbours, realisations = 1000, 16, 100
    draws = np.ones((nodes, realisations), dtype=np.float32)
    weights = np.ones((nodes // 10, neighbours), dtype=np.float32)
    around = np.arange(weights.size).reshape(weights.shape) * 7919 % nodes
    gathered = np.empty((*around.shape, realisations), dtype=np.float32)

    def work() -> None:
        np.einsum("nk,nkr->nr", weights, draws.take(around, axis=0, mode="wrap", out=gathered))
        sum(len(str(each)) for each in range(nodes))  # starting and reading are the interpreter's work

    return float(np.median(repeat(work, number=50, repeat=5)))
