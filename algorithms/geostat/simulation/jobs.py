"""Groups of fields as a job that can run on a thread or on another machine."""

from __future__ import annotations

import threading
from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...base.checkpoints import Checkpoints, fingerprint
from ...base.feedback import Feedback
from ...base.parallel import Workers
from ...base.text import tr
from ...base.version import code_fingerprint
from .plan import Layout, Plan, make_plan
from .sequential import Group, summarise


class Planner:
    """Makes its layout's plan when first asked. Sent to another process it travels without the plan, which is
    large, and there the jobs that follow each other share one planner again."""

    def __init__(self, layout: Layout) -> None:
        self.layout = layout
        self.name = fingerprint(layout)
        self._plan: Plan | None = None
        self._lock = threading.Lock()

    def plan(self, feedback: Feedback) -> Plan:
        with self._lock:
            self._plan = self._plan or make_plan(self.layout, feedback)
            return self._plan

    def __reduce__(self) -> tuple[Any, ...]:
        return _arrived, (self.name, self.layout)


_last_arrived: dict[str, Planner] = {}


def _arrived(name: str, layout: Layout) -> Planner:
    planner = _last_arrived.get(name) or Planner(layout)
    _last_arrived.clear()
    _last_arrived[name] = planner
    return planner


@dataclass(frozen=True)
class Job:
    planner: Planner
    groups: list[Group]
    duration_min: int
    ranks: list[int]  # of one group after another

    @property
    def name(self) -> str:
        """A fingerprint of all that decides the result, under which it is kept as a checkpoint."""
        values = (
            value
            for group in self.groups
            for value in (group.normalised, group.depth_mm, group.spread_mm, group.fixed_mm, group.shares)
        )
        return fingerprint(code_fingerprint(), np.__version__, self.planner.name, *values)


def run_job(job: Job | None, feedback: Feedback) -> np.ndarray | None:
    """The job's summary. None stands for a job that is done already, and keeps its place in the order."""
    return None if job is None else summarise(job.planner.plan(feedback), job.groups, feedback)


def results(
    waiting: deque[Job], workers: Workers, checkpoints: Checkpoints | None, feedback: Feedback
) -> Iterator[tuple[Job, np.ndarray]]:
    """Empty the queue, and yield each job with its summary. `checkpoints` keeps finished ones, and gives them back."""
    sent = deque[Job]()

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
