"""The window: four pages beside one map, over a line that shows the work in progress."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from qgis.core import QgsSettings
from qgis.PyQt.QtCore import QEvent, Qt, QTimer
from qgis.PyQt.QtGui import QKeySequence
from qgis.PyQt.QtWidgets import QLabel, QProgressBar, QSizePolicy, QSplitter, QTabWidget, QVBoxLayout, QWidget

from ...algorithms.atlas.builds import changes_in_words, facts_of
from ...algorithms.atlas.decisions import SETTINGS
from ...algorithms.atlas.variogram_work import with_refitted
from ...algorithms.base.text import tr
from ..widgets import DANGER_STYLE, Note, button, row
from .build_page import BuildPage
from .data_page import DataPage
from .gauge_map import GaugeMap
from .page import Page, on_key
from .review_page import ReviewPage
from .session import Session
from .variogram_page import VariogramPage

_LAST_FOLDER = "rainatlas/decisions_folder"
_SIZE = (1340, 690)  # fits a screen of 1366 x 768 with its task bar


class AnalystWindow(QWidget):
    def __init__(self, parent: Any = None) -> None:
        super().__init__(parent, Qt.WindowType.Window)
        self.session = Session()
        self.map = GaugeMap()
        self.data = DataPage(self.session, self.map)
        self.review = ReviewPage(self.session, self.map)
        self.variograms = VariogramPage(self.session, self.map)
        self.build = BuildPage(self.session, self.map)
        self.tabs = QTabWidget()
        for page, title in (
            (self.data, tr("1. Data")),
            (self.review, tr("2. Review")),
            (self.variograms, tr("3. Variograms")),
            (self.build, tr("4. Build and judge")),
        ):
            self.tabs.addTab(page, title)
        self.problem = Note(DANGER_STYLE)
        self.status = QLabel(textFormat=Qt.TextFormat.PlainText)
        self.status.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self._progress = QProgressBar(maximum=100, maximumWidth=160)
        self._cancel = button(tr("Stop"), self._stop)
        self._undo = button(tr("Undo"), self._undo_last, "Ctrl+Z")
        self._redo = button(tr("Redo"), self.session.redo, "Ctrl+Y")
        self._next = button(tr("Next") + " ›", lambda: self.tabs.setCurrentIndex(self.tabs.currentIndex() + 1))
        self._told = ""
        self._said_of: object = None
        self._clock = QTimer(self, interval=200, timeout=self._show_progress)
        self._arrange()
        self._connect()
        self._show_state()
        self._show_network()
        last = str(QgsSettings().value(_LAST_FOLDER, ""))
        if last and (Path(last) / SETTINGS).is_file():
            self.session.open(Path(last))

    @property
    def page(self) -> Page:
        page: Page = self.tabs.currentWidget()
        return page

    def release(self) -> None:
        """Stop all work, as the plugin is unloaded or QGIS ends."""
        self._clock.stop()
        self.session.release()
        self.map.release()
        self.close()

    def changeEvent(self, event: Any) -> None:
        if event.type() == QEvent.Type.ActivationChange and self.isActiveWindow():
            self.session.refresh()

    def _arrange(self) -> None:
        splitter = QSplitter(childrenCollapsible=False)
        splitter.addWidget(self.tabs)
        splitter.addWidget(self.map)
        splitter.setSizes([880, 440])
        footer = row(self._progress, self._cancel, self.status, self._undo, self._redo, self._next)
        footer.setStretchFactor(self.status, 1)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(6, 6, 6, 6)
        layout.addWidget(splitter, 1)
        layout.addWidget(self.problem)
        layout.addLayout(footer)
        room = self.screen().availableGeometry()
        self.resize(min(_SIZE[0], room.width()), min(_SIZE[1], room.height() - 30))

    def _connect(self) -> None:
        session = self.session
        session.opened.connect(self._remember)
        session.changed.connect(self._show_state)
        session.surveyed.connect(self._show_network)
        session.reading.failed.connect(lambda _: self.page.enter())
        session.refused.connect(self.problem.say)
        session.told.connect(self._tell)
        session.review_wanted.connect(self._review)
        for job in session.jobs:
            job.started.connect(self._clock.start)
        self.tabs.currentChanged.connect(self._turn)
        self.map.picked.connect(lambda station: self.page.pick(station))
        self.map.hovered.connect(lambda station: self.page.hover(station))
        on_key(self, QKeySequence("Ctrl+Z"), self._undo_last)
        for keys in ("Ctrl+Y", "Ctrl+Shift+Z"):
            on_key(self, QKeySequence(keys), session.redo)

    def _remember(self) -> None:
        if self.session.folder is not None:
            QgsSettings().setValue(_LAST_FOLDER, str(self.session.folder.path))

    def _undo_last(self) -> None:
        before, folder = self.session.decisions, self.session.folder
        self.session.undo()
        if folder is not None and self.session.decisions is not before:
            undone = changes_in_words(facts_of(self.session.decisions, folder.path), facts_of(before, folder.path))
            self._tell(tr("Undone: {decision}.", decision=undone) if undone else tr("The last decision was undone."))

    def _review(self, station: str) -> None:
        self.tabs.setCurrentWidget(self.review)
        self.review.pick(station)

    def _turn(self) -> None:
        self._show_state()
        ringed = self.map.overlay.ringed
        self.map.ring(())
        if ringed and self.page is self.build:
            self.build.pick(ringed[0])
        self._show_network()

    def _show_state(self) -> None:
        folder = self.session.folder
        self.setWindowTitle(" – ".join([tr("From gauges to an atlas"), *([folder.path.name] if folder else [])]))
        decisions = with_refitted(self.session.decisions, {})
        if (decisions, self.page) != self._said_of:  # a fit that follows a mask is no news of its own
            self._said_of = (decisions, self.page)
            self.problem.say()
            self._tell("")
        self._undo.setEnabled(folder is not None and folder.can_undo)
        self._redo.setEnabled(folder is not None and folder.can_redo)
        self._next.setEnabled(self.session.survey is not None and self.page is not self.build)

    def _show_network(self) -> None:
        survey = self.session.survey
        gauges = None if survey is None else survey.gauges
        if survey is None or gauges is None or gauges.empty:
            self.map.clear()
        else:
            self.map.set_network(gauges[["x", "y"]].to_numpy(), survey.crs)
            self.map.set_boundary(self.session.decisions.inputs.get("BOUNDARY", ""))
        self._next.setEnabled(survey is not None and self.page is not self.build)
        self.page.enter()

    def _tell(self, text: str) -> None:
        self._told = text
        self._show_progress()

    def _running(self) -> Any:
        return next((job for job in self.session.jobs if job.running and job.title), None)

    def _show_progress(self) -> None:
        job = self._running()
        self._progress.setVisible(job is not None)
        self._cancel.setVisible(job is not None)
        self.status.setText("  ".join(filter(None, [job and job.title + "…", self._told])))
        if job is None:
            self._clock.stop()
        else:
            self._progress.setValue(round(100 * job.share))

    def _stop(self) -> None:
        if self._running() is not None:
            self._running().cancel()
