"""The time and memory that a build will take, known before it starts."""

from __future__ import annotations

from dataclasses import dataclass, replace
from timeit import repeat

import numpy as np

from ..base.errors import InputError
from ..base.feedback import Feedback
from ..base.machine import memory_bytes
from ..base.parallel import Workers, thread_count
from ..base.text import tr
from ..geostat.network import BLOCK_STATIONS, Network
from ..geostat.simulation.fields import MOST_FIELDS_IN_JOB
from ..geostat.simulation.plan import MOST_STORED_DISTANCES
from ..geostat.simulation.sequential import DRAWS_AT_ONCE
from .settings import BuildSettings

# Measured through qgis_process on the computer of docs/performance.md, at a time when `_probe_seconds` gave this:
_PROBE_S = 0.0057
_START_S = 4.0  # QGIS, imports, reading and screening
_DRAW_S = 4.5e-8
_RATIO_DRAWS = 15  # ranks that share a variogram are drawn once, which costs about as much as this many ranks alone
_CURVE_S = 1.2e-5  # to fit, finish and write one duration of one cell
_BLOCK_PAIR_S = 8e-6  # to fit the model, for each pair of stations in a block
_CELL_S = 2e-5  # to ask the model at one cell
_PAIR_S = 6e-8  # and for each pair of a station and another station or a cell
_CUBE_S = 4e-11  # to factorise the stations' covariances, for each cube of their number
_THREAD_GAIN = 0.6  # of each thread after the first
_PROGRAM_BYTES = 3e8  # QGIS and the libraries, which are in memory already


@dataclass(frozen=True)
class Budget:
    cells: int
    stations: tuple[int, ...]  # that measured each duration
    ranks: int
    settings: BuildSettings
    workers: Workers

    @classmethod
    def of(cls, cells: int, network: Network, settings: BuildSettings, workers: Workers) -> Budget:
        """Return the budget, with fewer threads if their number was left open and memory is short, or refuse."""
        stations = tuple(int(network.measured(each).sum()) for each in network.depths.durations_min)
        budget = cls(
            cells, stations, network.depths.ranks, settings, replace(workers, count=thread_count(workers.count))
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
    def _stage_seconds(self) -> tuple[float, float, float]:
        """The times of the estimate, the simulation and the cells' curves."""
        simulation, durations = self.settings.simulation, len(self.stations)
        estimate = sum(
            min(each, 5 * BLOCK_STATIONS) * min(each, BLOCK_STATIONS) * _BLOCK_PAIR_S
            + self.cells * _CELL_S
            + each * (self.cells + each) * _PAIR_S
            + each**3 * _CUBE_S
            for each in self.stations
            if each
        )
        fields = durations * (min(self.ranks, _RATIO_DRAWS) if self.settings.fit.steady else self.ranks)
        draws = self.cells * fields * simulation.realisations * (simulation.neighbours + 16) / 32
        simulate = draws * _DRAW_S / (1 + _THREAD_GAIN * (self.workers.count - 1))
        if not self.settings.fit.steady:  # every field is kriged from all stations
            most = max(self.stations)
            simulate += durations * self.ranks * (most * (self.cells + 3 * most) * _PAIR_S / 3 + most**3 * _CUBE_S)
        return estimate, simulate, self.cells * durations * _CURVE_S

    @property
    def shares(self) -> tuple[float, float]:
        """The shares of the time that have passed after the estimate, and after the simulation."""
        estimate, simulate, curves = self._stage_seconds
        return estimate / (estimate + simulate + curves), (estimate + simulate) / (estimate + simulate + curves)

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
        results = self.cells * (85 * len(self.stations) + 48 * self.ranks + 150) + 20 * most**2
        return results + (plan + threads * (job + 4e7) if threads else 0)

    def announce(self, feedback: Feedback) -> None:
        seconds = (_START_S + sum(self._stage_seconds)) * _probe_seconds() / _PROBE_S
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
    """Time a little work of the simulation's kind, since computers differ threefold and more in speed."""
    count = 200_000
    values, order = np.linspace(0, 1, count, dtype=np.float32), np.arange(count) * 7919 % count
    return float(np.median(repeat(lambda: np.sort(values.take(order) * values + values), number=1, repeat=5)))
