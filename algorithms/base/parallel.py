"""Independent jobs, on threads or on a cluster. Never in local processes: `sys.executable` may be QGIS itself."""

from __future__ import annotations

import contextlib
import os
import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import FIRST_EXCEPTION, Executor, Future, ThreadPoolExecutor, wait
from dataclasses import dataclass
from itertools import chain
from typing import Any, TypeVar

from .errors import RainAtlasError
from .feedback import SILENT, Feedback
from .text import tr
from .version import code_fingerprint

Job = TypeVar("Job")
Result = TypeVar("Result")

# Beyond this the interpreter's lock takes what further threads would give, and each costs memory.
_MOST_AUTOMATIC_THREADS = 8
_POLL_S = 0.1
_CONNECT_S = 10


def thread_count(asked: int) -> int:
    """The number of threads to use, where 0 asks for one a core."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return asked or min(cores or 1, _MOST_AUTOMATIC_THREADS)


@dataclass(frozen=True)
class Workers:
    """Who does the jobs: `count` threads (0: one a core), or an executor with that many workers."""

    count: int = 0
    executor: Executor | None = None

    def map(self, work: Callable[[Job, Feedback], Result], jobs: Iterable[Job], feedback: Feedback) -> Iterator[Result]:
        """The results in the order of the jobs, with only a few jobs and results in memory at a time.

        On threads `work` gets the feedback, to look for a cancel. Elsewhere it gets a silent one.
        """
        count = thread_count(self.count)
        waiting: deque[Future[Result]] = deque()
        with contextlib.nullcontext(self.executor) if self.executor else ThreadPoolExecutor(count) as executor:
            try:
                for job in jobs:
                    waiting.append(executor.submit(work, job, SILENT if self.executor else feedback))
                    if len(waiting) > 2 * count:
                        yield _result(waiting, feedback)
                while waiting:
                    yield _result(waiting, feedback)
            finally:
                for future in waiting:
                    future.cancel()


def _result(waiting: deque[Future[Result]], feedback: Feedback) -> Result:
    while not wait([waiting[0]], _POLL_S).done:
        feedback.check()
    return waiting.popleft().result()


def side_by_side(
    work: Callable[[Job, Feedback], Result], jobs: Sequence[Job], threads: int, feedback: Feedback
) -> list[Result]:
    """Do a few long jobs of equal size on threads, and report their joint progress.

    What they log is passed on in the order of the jobs. One thread, or one job, needs only the caller's thread.
    """
    if min(thread_count(threads), len(jobs)) <= 1:
        return list(_in_turn(work, jobs, feedback))
    shares = [0.0] * len(jobs)
    logs: list[list[tuple[Callable[[str], object], str]]] = [[] for _ in jobs]
    stopped = threading.Event()

    def run(number: int) -> Result:
        def note(share: float) -> None:
            shares[number] = max(shares[number], share)

        own = Feedback(
            info=lambda line: logs[number].append((feedback.info, line)),
            warn=lambda line: logs[number].append((feedback.warn, line)),
            on_progress=note,
            is_cancelled=lambda: stopped.is_set() or feedback.is_cancelled(),
        )
        own.check()
        result = work(jobs[number], own)
        note(1)
        return result

    with ThreadPoolExecutor(thread_count(threads)) as executor:
        futures = [executor.submit(run, number) for number in range(len(jobs))]
        try:
            running = set(futures)
            while running:
                ended, running = wait(running, _POLL_S, FIRST_EXCEPTION)
                for future in ended:
                    future.result()  # raises what the job raised
                feedback.progress(sum(shares) / len(jobs))
        finally:
            stopped.set()  # after one job's failure, the others need not end their work
    for tell, line in chain(*logs):
        tell(line)
    return [future.result() for future in futures]


def _in_turn(work: Callable[[Job, Feedback], Result], jobs: Sequence[Job], feedback: Feedback) -> Iterator[Result]:
    for done, job in enumerate(jobs):
        own = feedback.step(done, len(jobs))
        own.check()
        yield work(job, own)
        own.progress(1)


@contextlib.contextmanager
def workers_at(scheduler: str, threads: int = 0) -> Iterator[Workers]:
    """The workers of the Dask scheduler at this address or, if it is empty, local threads."""
    if not scheduler:
        yield Workers(threads)
        return
    try:
        import distributed
    except ImportError as error:
        raise RainAtlasError(tr("Running on a cluster needs the Python package 'distributed' (Dask).")) from error
    try:
        client = distributed.Client(scheduler, timeout=_CONNECT_S, set_as_default=False)
    except (OSError, ValueError) as error:
        raise RainAtlasError(
            tr("No Dask scheduler answers at {address}: {cause}", address=scheduler, cause=error)
        ) from error
    with client:
        _require_same_code(client, scheduler)
        try:
            yield Workers(sum(client.nthreads().values()), client.get_executor(pure=False))
        except (distributed.KilledWorker, distributed.CancelledError) as error:
            raise RainAtlasError(
                tr("The cluster gave up a job; its workers may lack memory: {cause}", cause=error)
            ) from error


def _require_same_code(client: Any, scheduler: str) -> None:
    try:
        found = set(client.run(code_fingerprint).values())
    except (ImportError, AttributeError):
        found = {None}
    if found != {code_fingerprint()}:
        raise RainAtlasError(
            tr(
                "The scheduler at {address} needs workers, each with this very version of Rain Atlas installed.",
                address=scheduler,
            )
        )
