"""All the fields of a network, simulated by workers and handed over one duration at a time."""

from __future__ import annotations

from collections import defaultdict, deque
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from ...base.checkpoints import Checkpoints, fingerprint
from ...base.errors import InputError
from ...base.feedback import SILENT, Feedback
from ...base.parallel import Workers
from ...base.text import listing, tr
from ...spatial.region import Region
from ..network import Field, Network
from ..settings import SimulationSettings, VariogramSettings
from ..variogram import Variogram
from ..variography.fit import fit_variograms
from .jobs import Job, Planner, run_job
from .plan import Layout
from .sequential import Group, realise

STATISTICS = ("mean", "q1", "q3")
MOST_FIELDS_IN_JOB = 12


@dataclass(frozen=True)
class Simulation:
    """Everything that decides the simulated depths."""

    network: Network
    region: Region
    variograms: Mapping[Field, Variogram]
    settings: SimulationSettings
    cell_covariate: np.ndarray | None = None

    def summaries(
        self, workers: Workers = Workers(), checkpoints: Checkpoints | None = None, feedback: Feedback = SILENT
    ) -> Iterator[np.ndarray]:
        """For each duration in turn, the depths as (statistic, rank, cell). `checkpoints` keeps finished work."""
        ranks, total = self.network.depths.ranks, len(self.variograms)
        done = 0
        for job, summary in self._results(workers, checkpoints, feedback):
            if done % ranks == 0:
                whole = np.empty((len(STATISTICS), ranks, len(self.region.cells)), dtype=np.float32)
            whole[:, np.array(job.ranks) - 1] = summary
            done += len(job.ranks)
            feedback.progress(done / total)
            if done % ranks == 0:
                yield whole

    def realisations(self, fields: Sequence[Field], feedback: Feedback = SILENT) -> Iterator[tuple[Field, np.ndarray]]:
        """The very realisations behind these fields' summaries, as (cell, realisation), in the order of `in_order`."""
        for job in self._jobs(feedback):
            own = [(job.duration_min, rank) for rank in job.ranks]
            if not set(own).isdisjoint(fields):
                drawn = zip(own, realise(job.planner.plan(feedback), job.group, feedback))
                yield from ((field, values) for field, values in drawn if field in fields)

    def in_order(self, fields: Sequence[Field]) -> list[Field]:
        durations = self.network.depths.durations_min
        return [
            (duration, rank)
            for duration in durations
            for ranks in self._groups(duration)
            for rank in ranks
            if (duration, rank) in fields
        ]

    def _results(
        self, workers: Workers, checkpoints: Checkpoints | None, feedback: Feedback
    ) -> Iterator[tuple[Job, np.ndarray]]:
        # Making a job starts BLAS's own threads, which would take time from the workers; so all are made first.
        waiting, sent = deque(self._jobs(feedback)), deque[Job]()

        def undone() -> Iterator[Job | None]:
            while waiting:
                job = waiting.popleft()  # so that a plan goes once its jobs are done
                sent.append(job)
                yield None if checkpoints and checkpoints.has(job.name) else job

        resumed = 0
        for summary in workers.map(run_job, undone(), feedback):
            job = sent.popleft()
            if summary is None and checkpoints and (summary := checkpoints.load(job.name)) is not None:
                if not resumed:
                    feedback.info(tr("Resuming: an earlier run left finished fields, which are taken as they are."))
                resumed += 1
            else:
                summary = run_job(job, feedback) if summary is None else summary
                if checkpoints and summary is not None:
                    checkpoints.save(job.name, summary)
            yield job, np.asarray(summary)

    def _groups(self, duration_min: int) -> list[list[int]]:
        """The ranks that share their kriging weights, in groups of even size."""
        alike = defaultdict(list)
        for field in self.network.fields_of(duration_min):
            alike[self.variograms[field].unit].append(field[1])
        return [
            group.tolist()
            for ranks in alike.values()
            for group in np.array_split(ranks, -(-len(ranks) // MOST_FIELDS_IN_JOB))
        ]

    def _jobs(self, feedback: Feedback) -> Iterator[Job]:
        """Jobs that follow each other share a plan for as long as their stations and anisotropy stay the same."""
        network, planner = self.network, None
        for duration in network.depths.durations_min:
            present = network.present(duration)
            covariates = (
                (None, None) if network.covariate is None else (network.covariate[present], self.cell_covariate)
            )
            for ranks in self._groups(duration):
                feedback.check()
                variograms = [self.variograms[duration, rank] for rank in ranks]
                layout = Layout(
                    self.region.grid,
                    self.region.cells,
                    network.stations.xy[present],
                    network.noise(duration),
                    self.settings,
                    variograms[0].anisotropy,
                    *covariates,
                )
                if planner is None or planner.name != fingerprint(layout):
                    planner = Planner(layout)
                depth_mm = np.array([network.depth_mm((duration, rank)) for rank in ranks])
                yield Job(planner, Group.of(planner.layout, depth_mm, variograms), duration, ranks)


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
    if network.covariate is None and any(variogram.trend for variogram in known.values()):
        raise InputError(
            tr("The variogram table has rows with a trend. Give the same covariate (COVARIATE) as when it was fitted.")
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
