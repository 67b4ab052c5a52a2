"""Work that runs beside the window: calls of the core on a thread, and Processing algorithms as QGIS tasks."""

from __future__ import annotations

import traceback
from collections.abc import Callable, Mapping
from typing import Any

from qgis.core import (
    QgsApplication,
    QgsMessageLog,
    QgsProcessingAlgRunnerTask,
    QgsProcessingContext,
    QgsProcessingFeedback,
)
from qgis.PyQt.QtCore import QObject, QThread, pyqtSignal

from ...algorithms.base.errors import Cancelled, RainAtlasError
from ...algorithms.base.feedback import Feedback
from ...algorithms.base.text import tr
from ...processing_provider.provider import Provider


class _Thread(QThread):
    """One call of `work`. Its outcome is read once `finished` has been emitted."""

    def __init__(self, work: Callable[[Feedback], Any]) -> None:
        super().__init__()
        self._work = work
        self.result: Any = None
        self.problem = ""
        self.share = 0.0
        self.warnings: list[str] = []
        self.cancelled = False

    def run(self) -> None:
        feedback = Feedback(
            warn=self.warnings.append,
            on_progress=lambda share: setattr(self, "share", share),
            is_cancelled=lambda: self.cancelled,
        )
        try:
            self.result = self._work(feedback)
        except Cancelled:
            self.cancelled = True
        except RainAtlasError as error:
            self.problem = str(error)
        except Exception as error:  # it must not escape a thread, where it would end QGIS
            QgsMessageLog.logMessage(traceback.format_exc(), "Rain Atlas")
            self.problem = tr("An unexpected error: {cause}. QGIS's log has the details.", cause=repr(error))


class Job(QObject):
    """One kind of work, of which only the latest start counts. Its signals arrive on the main thread."""

    started = pyqtSignal()
    done = pyqtSignal(object)
    failed = pyqtSignal(str)  # the refusal; empty if the user cancelled

    def __init__(self, title: str) -> None:
        super().__init__()
        self.title = title
        self.warnings: list[str] = []  # of the work that ended last
        self._thread: _Thread | None = None
        self._next: Callable[[Feedback], Any] | None = None
        self._dropped = False

    @property
    def running(self) -> bool:
        return self._thread is not None and (self._next is not None or not self._dropped)

    @property
    def share(self) -> float:
        return self._thread.share if self._thread is not None and not self._dropped else 0.0

    def start(self, work: Callable[[Feedback], Any]) -> None:
        """Work that is still running is cancelled first, and never reported."""
        self.drop()
        self._next = work
        if self._thread is None:
            self._begin()
        self.started.emit()

    def cancel(self) -> None:
        if self.running:
            self.drop()
            self.failed.emit("")

    def drop(self) -> None:
        """Cancel without a signal."""
        self._next = None
        if self._thread is not None:
            self._thread.cancelled = self._dropped = True

    def release(self) -> None:
        self.drop()
        if self._thread is not None:
            self._thread.wait()

    def _begin(self) -> None:
        if self._next is not None:
            self._thread = _Thread(self._next)
            self._next = None
            self._dropped = False
            self._thread.finished.connect(self._end)
            self._thread.start()

    def _end(self) -> None:
        thread, self._thread = self._thread, None
        if thread is None:
            return
        thread.wait()
        if self._dropped:
            self._begin()
            return
        self.warnings = thread.warnings
        if thread.problem or thread.cancelled:
            self.failed.emit(thread.problem)
        else:
            self.done.emit(thread.result)


class _Log(QgsProcessingFeedback):
    def __init__(self) -> None:
        super().__init__(False)
        self.warnings: list[str] = []
        self.errors: list[str] = []

    def pushWarning(self, text: str) -> None:
        self.warnings.append(text)

    def reportError(self, text: str, fatalError: bool = False) -> None:
        self.errors.append(text)


class AlgorithmJob(QObject):
    """One of the plugin's algorithms, run as `qgis_process` runs it: without a project. It is used like a `Job`."""

    started = pyqtSignal()
    done = pyqtSignal(object)  # the algorithm's results
    failed = pyqtSignal(str)

    def __init__(self, name: str, title: str) -> None:
        super().__init__()
        self.title = title
        self.warnings: list[str] = []
        self._name = name
        self._task: Any = None
        self._log = _Log()
        self._context: Any = None

    @property
    def running(self) -> bool:
        return self._task is not None

    @property
    def share(self) -> float:
        return float(self._log.progress()) / 100

    def start(self, values: Mapping[str, Any]) -> None:
        algorithm = QgsApplication.processingRegistry().algorithmById(f"{Provider.ID}:{self._name}")
        self._log = _Log()
        self._context = QgsProcessingContext()
        acceptable, problem = algorithm.checkParameterValues(dict(values), self._context)
        task = QgsProcessingAlgRunnerTask(algorithm, dict(values), self._context, self._log) if acceptable else None
        if task is None or task.isCanceled():  # as it is when the algorithm could not be prepared
            self.failed.emit(" ".join([problem, *self._log.errors]).strip())
            return
        self._task = task
        task.executed.connect(self._end)
        QgsApplication.taskManager().addTask(task)
        self.started.emit()

    def cancel(self) -> None:
        if self._task is not None:
            self._task.cancel()

    def release(self) -> None:
        """The task uses the context and the log, so it must end before they go."""
        self.blockSignals(True)
        self.cancel()
        while self._task is not None:
            QgsApplication.processEvents()
            QThread.msleep(10)

    def _end(self, successful: bool, results: dict[str, Any]) -> None:
        self._task = None
        self.warnings = self._log.warnings
        if successful and results:
            self.done.emit(results)
        else:
            self.failed.emit("" if self._log.isCanceled() else " ".join(self._log.errors[:1]).strip())
