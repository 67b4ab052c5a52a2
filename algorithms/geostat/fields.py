"""All the fields of a network, simulated on threads and handed over one duration at a time."""

from __future__ import annotations

import functools
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from ..base.errors import InputError
from ..base.feedback import SILENT, Feedback
from ..base.parallel import threaded_map
from ..base.text import listing, tr
from .network import Field, Network
from .plan import Plan, make_plan
from .region import Region
from .settings import SimulationSettings, VariogramSettings
from .simulation import simulate_field, summarise
from .variogram import Variogram
from .variography import fit_variograms

STATISTICS = ("mean", "q1", "q3")
_MOST_DRAWS = 200_000_000  # cells times realisations; a thread holds 8 bytes for each


@dataclass(frozen=True)
class Simulation:
    """Everything that decides the simulated depths."""

    network: Network
    region: Region
    variograms: Mapping[Field, Variogram]
    settings: SimulationSettings

    def __post_init__(self) -> None:
        if len(self.region.cells) * self.settings.realisations > _MOST_DRAWS:
            raise InputError(
                tr(
                    "{realisations} realisations of {cells} cells are too many to hold. Use larger cells or fewer "
                    "realisations.",
                    realisations=self.settings.realisations,
                    cells=len(self.region.cells),
                )
            )

    def summaries(self, threads: int = 0, feedback: Feedback = SILENT) -> Iterator[np.ndarray]:
        """For each duration in turn, the depths as (statistic, rank, cell)."""
        durations = self.network.depths.durations_min
        for done, (duration, plan) in enumerate(self._plans(durations, feedback)):
            work = functools.partial(self._summary, plan, feedback)
            part = feedback.part(done / len(durations), (done + 1) / len(durations))
            yield np.stack(list(threaded_map(work, self.network.fields_of(duration), threads, part)), axis=1)

    def realisations(self, fields: Sequence[Field], feedback: Feedback = SILENT) -> Iterator[np.ndarray]:
        """For each of the fields in turn, the very realisations behind its summary, as (cell, realisation)."""
        for done, (field, (_, plan)) in enumerate(
            zip(fields, self._plans([duration for duration, _ in fields], feedback))
        ):
            feedback.progress(done / len(fields))
            yield simulate_field(plan, self.network.depth_mm(field), self.variograms[field], feedback)

    def _summary(self, plan: Plan, feedback: Feedback, field: Field) -> np.ndarray:
        return summarise(simulate_field(plan, self.network.depth_mm(field), self.variograms[field], feedback), feedback)

    def _plans(self, durations: Sequence[int], feedback: Feedback) -> Iterator[tuple[int, Plan]]:
        """Durations with the same stations share a plan."""
        plan, planned = None, b""
        for duration in durations:
            xy, noise = self.network.stations.xy[self.network.present(duration)], self.network.noise(duration)
            if plan is None or planned != xy.tobytes() + noise.tobytes():
                plan = make_plan(self.region.grid, self.region.cells, xy, noise, self.settings, feedback)
                planned = xy.tobytes() + noise.tobytes()
            yield duration, plan


def complete_variograms(
    network: Network, given: Mapping[Field, Variogram] | None, settings: VariogramSettings, feedback: Feedback = SILENT
) -> dict[Field, Variogram]:
    """The user's variograms, with fitted ones for the fields that they lack."""
    known = dict(given or {})
    highest = max((rank for _, rank in known), default=0)
    if highest > network.depths.ranks:
        raise InputError(
            tr(
                "The variogram table goes up to rank {highest}, but these maxima make {ranks} ranks. "
                "Fit it to the same maxima, or set 'Common ranks' (RANKS) to {highest}.",
                highest=highest,
                ranks=network.depths.ranks,
            )
        )
    missing = [field for field in network.fields if field not in known]
    if missing and given is not None:
        names = (tr("{duration} min rank {rank}", duration=duration, rank=rank) for duration, rank in missing)
        feedback.warn(
            tr("Not in the variogram table, and so fitted automatically: {fields}.", fields=listing(names, 8))
        )
    if missing:
        fitted = fit_variograms(network, settings, feedback)
        known.update({field: fitted[field].variogram for field in missing})
    return {field: known[field] for field in network.fields}
