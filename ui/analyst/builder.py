"""A build from start to end: fit what the masks changed, run `buildatlas`, judge the atlas, and write its account."""

from __future__ import annotations

import functools
from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
from qgis.core import QgsApplication
from qgis.PyQt.QtCore import QObject, pyqtSignal

from ...algorithms.atlas.atlas_file import overview, read_atlas
from ...algorithms.atlas.builds import Build, Builds, Change, facts_of
from ...algorithms.atlas.command import command_line, program_name
from ...algorithms.atlas.decisions import ACCOUNT, ATLAS, Decisions
from ...algorithms.atlas.variogram_work import with_refitted
from ...algorithms.base.feedback import Feedback
from ...algorithms.base.staging import Staging
from ...algorithms.base.text import tr
from ...algorithms.checks.survey import Survey
from ...algorithms.reports.account import account_report
from ...processing_provider.build_atlas import BuildAtlas
from ...processing_provider.provider import Provider
from .background import AlgorithmJob, Job
from .session import Session
from .workbench import OwnMaxima, Workbench


@dataclass(frozen=True)
class _Order:
    """All that a build starts from. The user may go on deciding while it runs."""

    folder: Path
    decisions: Decisions
    survey: Survey | None
    command: str

    def write_account(self, builds: Builds) -> None:
        with Staging() as staging:
            account_report(builds, self.decisions, self.survey, self.command).write(
                staging.draft(self.folder / ACCOUNT)
            )


class Builder(QObject):
    changed = pyqtSignal()
    failed = pyqtSignal(str)

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self.preparing = Job(tr("Preparing the build"))
        self.running = AlgorithmJob(BuildAtlas.NAME, tr("Building the atlas"))
        self.loading = Job(tr("Reading the atlas"))
        self.collecting = Job(tr("Reading the gauges' maxima"))
        self.judging = Job(tr("Measuring the error on unseen years"))
        self.builds = Builds()
        self.change: Change | None = None  # the largest that the latest build made
        self._own_maxima: OwnMaxima | None = None
        self._order: _Order | None = None
        self._loaded = False
        self._stopped = False  # a step failed or was stopped, so none is begun unasked
        steps: list[tuple[Any, Callable[[Any], None]]] = [
            (self.preparing, self._run),
            (self.running, self._finish),
            (self.loading, self._take_builds),
            (self.collecting, self._take_own_maxima),
            (self.judging, self._take_judged),
        ]
        for job, take in steps:
            job.done.connect(take)
            job.failed.connect(self._fail)
            session.jobs.append(job)
        session.opened.connect(self._forget)

    @property
    def building(self) -> bool:
        return self.preparing.running or self.running.running or self.loading.running

    @property
    def doing(self) -> str:
        """The step that is running, in words; empty if none is."""
        jobs: list[Any] = [self.preparing, self.running, self.loading, self.collecting, self.judging]
        return next((job.title + "…" for job in jobs if job.running), "")

    def command(self) -> str:
        program = program_name(QgsApplication.prefixPath())
        return command_line(f"{Provider.ID}:{BuildAtlas.NAME}", self._session.values(), program)

    def own_maxima(self, station: str, duration_min: int) -> tuple[np.ndarray, np.ndarray]:
        return (self._own_maxima or {}).get((station, duration_min), (np.zeros(0), np.zeros(0)))

    def build(self) -> None:
        session = self._session
        if session.folder is None or self.running.running or not session.refresh():
            return
        session.load_gstools()
        self.collecting.drop()
        self.judging.drop()
        self.preparing.start(functools.partial(_prepare, session.workbench, session.folder.path, session.decisions))
        self.changed.emit()

    def complete(self) -> None:
        """Begin the next step that the atlas in the folder still lacks, such as after QGIS was closed too early."""
        session, latest = self._session, self.builds.latest
        if session.folder is None or self.building or self.collecting.running or self.judging.running:
            return
        if not self._loaded:
            self._loaded = True
            self.loading.start(functools.partial(_load, session.folder.path))
        elif latest is None or self._stopped or session.lack():
            return
        elif self._own_maxima is None:
            session.load_gstools()
            self.collecting.start(functools.partial(session.workbench.own_maxima, self._order_of(latest).decisions))
        elif latest.judgement is None:
            order = self._order_of(latest)
            if _same(latest, order):
                self.judging.start(functools.partial(_judge, session.workbench, order, self.builds))

    def _present_order(self) -> _Order:
        session = self._session
        return _Order(
            session.folder.path if session.folder else Path(), session.decisions, session.survey, self.command()
        )

    def _order_of(self, build: Build) -> _Order:
        return self._order if self._order is not None and _same(build, self._order) else self._present_order()

    def _run(self, prepared: tuple[Decisions, dict[Any, Any], Builds]) -> None:
        decisions, refitted, self.builds = prepared
        if with_refitted(self._session.decisions, {}) != with_refitted(decisions, {}):
            self.build()  # a decision was made meanwhile
        elif self._session.change(lambda old: with_refitted(old, refitted), as_step=False):
            self._order = self._present_order()
            self.running.start(self._session.values())
        self.changed.emit()

    def _finish(self, results: dict[str, Any]) -> None:
        if self._order is not None:
            self.loading.start(functools.partial(_record, self._order, self.builds.latest, self.running.warnings))

    def _take_builds(self, loaded: tuple[Builds, Change | None]) -> None:
        self.builds, self.change = loaded
        self._loaded = True
        self._stopped = False
        self._own_maxima = None
        self._go_on()

    def _take_own_maxima(self, found: OwnMaxima) -> None:
        self._own_maxima = found
        self._go_on()

    def _take_judged(self, builds: Builds) -> None:
        self.builds = builds
        self.changed.emit()

    def _go_on(self) -> None:
        self.complete()
        self.changed.emit()

    def _fail(self, refusal: str) -> None:
        self._stopped = True
        self._loaded = self._loaded and self.sender() is not self.loading or bool(refusal)
        self.failed.emit(refusal)
        self.changed.emit()

    def _forget(self) -> None:
        self.builds = Builds()
        self.change = self._order = self._own_maxima = None
        self._loaded = self._stopped = False


def _same(build: Build, order: _Order) -> bool:
    return build.facts is not None and set(build.facts) == set(facts_of(order.decisions, order.folder))


def _prepare(
    workbench: Workbench, folder: Path, decisions: Decisions, feedback: Feedback
) -> tuple[Decisions, dict[Any, Any], Builds]:
    return decisions, workbench.refitted(decisions, feedback), Builds.read(folder, feedback)


def _with_change(builds: Builds) -> tuple[Builds, Change | None]:
    if builds.latest is None or builds.earlier is None:
        return builds, None
    return builds, Change.largest(builds.latest.atlas, builds.earlier.atlas, overview(builds.latest.atlas)[1])


def _load(folder: Path, feedback: Feedback) -> tuple[Builds, Change | None]:
    return _with_change(Builds.read(folder, feedback))


def _record(order: _Order, earlier: Build | None, warnings: list[str], _: Feedback) -> tuple[Builds, Change | None]:
    """The atlas has been replaced by now, so this goes to its end even if it is cancelled."""
    latest = Build(read_atlas(order.folder / ATLAS), facts_of(order.decisions, order.folder), warnings)
    builds = Builds(latest, earlier)
    builds.save(order.folder, with_earlier_atlas=True)
    order.write_account(builds)
    return _with_change(builds)


def _judge(workbench: Workbench, order: _Order, builds: Builds, feedback: Feedback) -> Builds:
    judgement = workbench.judge(order.decisions, feedback)
    feedback.check()
    builds = replace(builds, latest=builds.latest and replace(builds.latest, judgement=judgement))
    builds.save(order.folder)
    order.write_account(builds)
    return builds
