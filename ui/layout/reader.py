"""Reading for the preview, off the main thread. A new request cancels the one before it."""

from __future__ import annotations

import threading
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Any

from qgis.PyQt.QtCore import QObject, QTimer, pyqtSignal

from ...algorithms.base.errors import Cancelled, RainAtlasError
from ...algorithms.base.feedback import Feedback


class Reader(QObject):
    progressed = pyqtSignal(float)
    refused = pyqtSignal(str)
    idle = pyqtSignal()

    def __init__(self, parent: Any) -> None:
        super().__init__(parent)
        self._pool = ThreadPoolExecutor(1)
        self._stop = threading.Event()
        self._job: tuple[Future[Any], Callable[[Any], None]] | None = None
        self._share = 0.0
        self._timer = QTimer(self, interval=30, timeout=self._look)

    @property
    def is_busy(self) -> bool:
        return self._job is not None

    def start(self, work: Callable[[Feedback], Any], then: Callable[[Any], None]) -> None:
        """Run `work` in the background, and hand its result to `then` on the main thread."""
        self._stop.set()
        self._stop = threading.Event()
        self._share = 0.0
        feedback = Feedback(on_progress=lambda share: setattr(self, "_share", share), is_cancelled=self._stop.is_set)
        self._job = self._pool.submit(work, feedback), then
        self._timer.start()

    def cancel(self) -> None:
        self._stop.set()
        self._job = None
        self._timer.stop()
        self.idle.emit()

    def _look(self) -> None:
        if self._job is None or not self._job[0].done():
            self.progressed.emit(self._share)
            return
        future, then = self._job
        self.cancel()
        try:
            then(future.result())
        except Cancelled:
            pass
        except RainAtlasError as error:
            self.refused.emit(str(error))
