"""Progress, log messages and cancellation, independent of who listens."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Callable

from .errors import Cancelled
from .text import tr


def _ignore(_: object) -> None:
    return None


@dataclass(frozen=True)
class Feedback:
    """The caller's ear. `check` may be called from any thread, the rest from the caller's only."""

    info: Callable[[str], object] = _ignore
    warn: Callable[[str], object] = _ignore
    on_progress: Callable[[float], object] = _ignore
    is_cancelled: Callable[[], bool] = bool

    def check(self) -> None:
        """Raise `Cancelled` if the user asked to stop."""
        if self.is_cancelled():
            raise Cancelled(tr("Cancelled. No output was written or replaced."))

    def progress(self, share: float) -> None:
        """Report the share of the work done, 0 to 1, and stop here if cancelled."""
        self.on_progress(share)
        self.check()

    def part(self, start: float, end: float) -> Feedback:
        """Feedback for a step that fills `start` to `end` of this one's progress."""
        return replace(self, on_progress=lambda share: self.on_progress(start + share * (end - start)))

    def step(self, done: int, count: int) -> Feedback:
        """Return the feedback for the next of `count` equal steps, of which `done` are finished."""
        return self.part(done / count, (done + 1) / count)


SILENT = Feedback()
