"""The time and memory that a build will take, known before it starts."""

from __future__ import annotations

from dataclasses import dataclass

from ..base.errors import InputError
from ..base.feedback import Feedback
from ..base.machine import memory_bytes
from ..base.parallel import Workers, thread_count
from ..base.text import tr
from ..geostat.settings import SimulationSettings
from ..geostat.simulation.fields import MOST_FIELDS_IN_JOB
from ..geostat.simulation.plan import MOST_STORED_DISTANCES
from ..geostat.simulation.sequential import DRAWS_AT_ONCE

# Measured on the computer of docs/performance.md.
_DRAW_S = 2.0e-8
_CURVE_S = 8e-6  # to fit, finish and write one duration of one cell
_THREAD_GAIN = 0.75  # of each thread after the first


@dataclass(frozen=True)
class Budget:
    cells: int
    stations: int
    durations: int
    ranks: int
    settings: SimulationSettings

    def seconds(self, workers: int) -> float:
        draws = (
            self.cells * self.durations * self.ranks * self.settings.realisations * (self.settings.neighbours + 16) / 32
        )
        return draws * _DRAW_S / (1 + _THREAD_GAIN * (workers - 1)) + self.cells * self.durations * _CURVE_S

    def bytes(self, threads: int) -> float:
        """On this computer, beyond what the program holds already. A cluster's client has no threads."""
        neighbours, realisations = self.settings.neighbours, self.settings.realisations
        plan = self.cells * (neighbours * (neighbours + 5) + 2 * realisations + 100) + 2 * min(
            self.cells * self.stations, MOST_STORED_DISTANCES
        )
        job = (
            4 * max(self.cells * realisations, DRAWS_AT_ONCE)
            + self.cells * (4 * neighbours + 40 * MOST_FIELDS_IN_JOB)
            + 4e7
        )
        results = self.cells * (60 * self.durations + 32 * self.ranks + 150) + 24 * self.stations**2
        return results + (plan + threads * job if threads else 0)

    def fitting(self, workers: Workers, feedback: Feedback | None = None) -> Workers:
        """The workers, with fewer threads if the number was left open and memory is short. Refuses what cannot fit."""
        free, count = memory_bytes(), thread_count(workers.count)
        while not workers.count and not workers.executor and count > 1 and self.bytes(count) > free:
            count -= 1
        needed = self.bytes(0 if workers.executor else count)
        if needed > free:
            raise InputError(
                tr(
                    "{cells:,} cells would need about {needed:.1f} GB of memory, and {free:.1f} GB is free. "
                    "Use larger cells, a smaller area, or fewer realisations or threads.",
                    cells=self.cells,
                    needed=needed / 1e9,
                    free=free / 1e9,
                )
            )
        if feedback:
            seconds = self.seconds(count)
            time = (
                tr("{seconds:.0f} s", seconds=max(seconds, 1))
                if seconds < 120
                else tr("{minutes:.0f} min", minutes=seconds / 60)
            )
            feedback.info(
                tr(
                    "Expect about {time} and {needed:.1f} GB of memory. Threads: {count}.",
                    time=time,
                    needed=max(needed / 1e9, 0.1),
                    count=count,
                )
            )
        return Workers(count, workers.executor)
