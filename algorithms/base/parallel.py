"""Independent jobs on threads. Processes are no option: inside QGIS, `sys.executable` may be QGIS itself."""

from __future__ import annotations

import os
from collections import deque
from collections.abc import Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Callable, TypeVar

from .feedback import Feedback

Job = TypeVar("Job")
Result = TypeVar("Result")

# Beyond this the interpreter's lock takes what further threads would give, and each costs memory.
_MOST_AUTOMATIC_THREADS = 8


def thread_count(asked: int) -> int:
    """The number of threads to use, where 0 asks for one a core."""
    return asked or min(os.cpu_count() or 1, _MOST_AUTOMATIC_THREADS)


def threaded_map(
    work: Callable[[Job], Result], jobs: Sequence[Job], threads: int, feedback: Feedback
) -> Iterator[Result]:
    """The results in the order of the jobs, with only a few of them waiting in memory."""
    count = thread_count(threads)
    waiting: deque[Future[Result]] = deque()
    with ThreadPoolExecutor(count) as pool:
        try:
            for done in range(len(jobs)):
                waiting.extend(pool.submit(work, job) for job in jobs[done + len(waiting) : done + 2 * count])
                result = waiting.popleft().result()
                feedback.progress((done + 1) / len(jobs))
                yield result
        finally:
            for future in waiting:
                future.cancel()
