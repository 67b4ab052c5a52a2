"""All the fields of a network, simulated by workers and handed over one duration at a time."""

from __future__ import annotations

import functools
from collections import defaultdict, deque
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import chain, compress, groupby

import numpy as np
from scipy.special import expit, logit

from ...base.checkpoints import Checkpoints, fingerprint
from ...base.feedback import SILENT, Feedback
from ...base.parallel import Workers
from ...spatial.region import Region
from ..climate.model import LocalClimate, typical_ranks
from ..network import Field, Network
from ..settings import SimulationSettings
from ..variogram import Anisotropy, Variogram
from .jobs import Job, Planner, results
from .plan import Layout
from .sequential import Group, fields_at_once, realise

STATISTICS = ("mean", "q1", "q3")
MOST_FIELDS_IN_JOB = 12
# For ratios, the nugget's share of the sill is rounded to steps of this size in its logit, so that neighbouring ranks
# share their kriging weights. That moves a standard deviation by a few per cent, and the mean not at all.
_NUGGET_STEP = 0.8


@dataclass(frozen=True)
class Simulation:
    """Everything that decides the simulated depths.

    Given the climate model's estimate `at_cells` and `at_stations`, the fields' ratios to it are simulated. Without
    it, each rank is kriged and simulated alone, in millimetres, as in the published method.
    """

    network: Network
    region: Region
    variograms: Mapping[Field, Variogram]
    settings: SimulationSettings
    cell_covariates: Mapping[str, np.ndarray] = field(default_factory=dict)
    at_cells: LocalClimate | None = None
    at_stations: LocalClimate | None = None

    def summaries(
        self, workers: Workers = Workers(), checkpoints: Checkpoints | None = None, feedback: Feedback = SILENT
    ) -> Iterator[np.ndarray]:
        """For each duration in turn, the depths as (statistic, rank, cell). `checkpoints` keeps finished work."""
        ranks, total = self.network.depths.ranks, len(self.variograms)
        done = 0
        # Making a job may start BLAS's own threads, which would take time from the workers; so all are made first.
        making = 0.1 if self.at_cells is None else 0.02
        waiting, made = deque[Job](), 0
        for job in self._jobs(feedback):
            waiting.append(job)
            made += len(job.ranks)
            feedback.progress(making * made / total)
        for job, summary in results(waiting, workers, checkpoints, feedback):
            if done % ranks == 0:
                whole = np.empty((len(STATISTICS), ranks, len(self.region.cells)), dtype=np.float32)
            whole[:, np.array(job.ranks) - 1] = summary
            done += len(job.ranks)
            feedback.progress(making + (1 - making) * done / total)
            if done % ranks == 0:
                yield whole * self._estimate_mm(job.duration_min)

    def realisations(self, fields: Sequence[Field], feedback: Feedback = SILENT) -> Iterator[tuple[Field, np.ndarray]]:
        """The very realisations behind these fields' summaries, as (cell, realisation), in the order of `in_order`."""
        for job in self._jobs(feedback):
            own = [(job.duration_min, rank) for rank in job.ranks]
            if not set(own).isdisjoint(fields):
                drawn = zip(own, realise(job.planner.plan(feedback), job.groups, feedback))
                estimate_mm = self._estimate_mm(job.duration_min)[..., None]
                yield from ((each, values * estimate_mm[each[1] - 1]) for each, values in drawn if each in fields)

    def in_order(self, fields: Sequence[Field]) -> list[Field]:
        durations = self.network.depths.durations_min
        return [
            (duration, rank)
            for duration in durations
            for ranks in self._groups(duration)
            for rank in ranks
            if (duration, rank) in fields
        ]

    def _estimate_mm(self, duration_min: int) -> np.ndarray:
        """What a duration's simulated values are multiplied by, as (rank, cell)."""
        depths = self.network.depths
        if self.at_cells is None:
            return np.ones((depths.ranks, 1), dtype=np.float32)
        return self.at_cells.ranked_mm(depths.durations_min.index(duration_min), depths.ranks).astype(np.float32)

    @functools.cached_property
    def _simulated(self) -> Mapping[Field, Variogram]:
        """The variograms of what is simulated: depths, or ratios."""
        return self.variograms if self.at_cells is None else ratio_variograms(self.network, self.variograms)

    def _groups(self, duration_min: int) -> list[list[int]]:
        """The ranks that share their kriging weights, in groups of even size."""
        alike = defaultdict(list)
        for duration, rank in self.network.fields_of(duration_min):
            alike[self._simulated[duration, rank].normalised].append(rank)
        if self.at_cells is not None:
            return list(alike.values())
        return [
            group.tolist()
            for ranks in alike.values()
            for group in np.array_split(ranks, -(-len(ranks) // MOST_FIELDS_IN_JOB))
        ]

    def _layout(self, duration_min: int, anisotropy: Anisotropy) -> Layout:
        network, present = self.network, self.network.present(duration_min)
        noise, at_stations, at_cells = network.noise(duration_min), {}, {}
        if self.at_cells is None:
            for name, known in network.covariates.items():
                at_stations[name] = known[present]
                at_cells[name] = np.clip(self.cell_covariates[name], known.min(), known.max())
        elif network.weigh_by_years:  # in whole years, so that durations can share a plan
            noise = round(network.usual_years(duration_min)) / np.maximum(network.years(duration_min).round(), 1)
        xy = network.stations.xy[present]
        return Layout(self.region.grid, self.region.cells, xy, noise, self.settings, anisotropy, at_stations, at_cells)

    def _jobs(self, feedback: Feedback) -> Iterator[Job]:
        """Jobs that follow each other share a plan for as long as their stations and anisotropy stay the same."""
        planner = None
        for duration in self.network.depths.durations_min:
            for anisotropy, groups in self._in_jobs(duration):
                layout = self._layout(duration, anisotropy)
                if planner is None or planner.name != fingerprint(layout):
                    planner = Planner(layout)
                made = list(self._made(planner.layout, duration, groups, feedback))
                yield Job(planner, made, duration, list(chain(*groups)))

    def _in_jobs(self, duration_min: int) -> Iterator[tuple[Anisotropy, list[list[int]]]]:
        """The groups of ranks that make a job: they share an anisotropy, and are about as many as are drawn at once."""
        most = min(fields_at_once(len(self.region.cells), self.settings.realisations), MOST_FIELDS_IN_JOB)
        for anisotropy, same in groupby(
            self._groups(duration_min), lambda ranks: self._simulated[duration_min, ranks[0]].anisotropy
        ):
            groups = list(same)
            drawn = np.array([len(ranks) if self.at_cells is None else 1 for ranks in groups])
            job_of_group = (np.cumsum(drawn) - drawn) * -(-drawn.sum() // most) // drawn.sum()
            for job in np.unique(job_of_group):
                yield anisotropy, list(compress(groups, job_of_group == job))

    def _made(self, layout: Layout, duration_min: int, groups: list[list[int]], feedback: Feedback) -> Iterator[Group]:
        """Turn each of these groups of ranks into the fields to be drawn."""
        depths, present, data = self.network.depths, self.network.present(duration_min), layout.data
        row = depths.durations_min.index(duration_min)
        values, fixed = depths.depth_mm[row][:, present], None
        if self.at_cells is not None and self.at_stations is not None:
            fixed = data.of(values)[:, : len(data.cells)] / self.at_cells.select(data.cells).ranked_mm(
                row, depths.ranks
            )
            values = values / self.at_stations.select(present).ranked_mm(row, depths.ranks)
        for ranks in groups:
            feedback.check()
            variograms, rows = [self._simulated[duration_min, rank] for rank in ranks], np.array(ranks) - 1
            if fixed is None:
                yield Group.of(layout, values[rows], variograms)
            else:
                yield Group.of_ratios(layout, values[rows], variograms, fixed[rows])


def ratio_variograms(network: Network, variograms: Mapping[Field, Variogram]) -> dict[Field, Variogram]:
    """Return the variograms of the fields' ratios to the estimate, which already holds any trend."""
    relative = {}
    for duration in network.depths.durations_min:
        for each, typical_mm in zip(network.fields_of(duration), typical_ranks(network, duration)[0]):
            variogram = replace(variograms[each], covariates=()).scaled(
                (variograms[each].typical_mm or typical_mm) ** -2
            )
            sill, nugget = variogram.sill_mm2, variogram.nugget_mm2
            if 0 < nugget < sill:
                share = float(expit(_NUGGET_STEP * np.round(logit(nugget / sill) / _NUGGET_STEP)))
                variogram = replace(variogram.scaled((1 - share) * sill / (sill - nugget)), nugget_mm2=share * sill)
            relative[each] = variogram
    return relative
