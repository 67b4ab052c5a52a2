"""The dock: an atlas, a place and a few choices in, and the design rain out."""

from __future__ import annotations

import functools
from html import escape
from pathlib import Path
from typing import Any

from qgis.core import QgsProject
from qgis.gui import QgsDockWidget
from qgis.PyQt.QtCore import QSignalBlocker, QUrl
from qgis.PyQt.QtWidgets import (
    QApplication,
    QBoxLayout,
    QFileDialog,
    QFrame,
    QMenu,
    QPushButton,
    QScrollArea,
    QVBoxLayout,
    QWidget,
)
from qgis.utils import iface

from ..algorithms.atlas.model import Atlas
from ..algorithms.base.errors import RainAtlasError
from ..algorithms.base.names import plain_names
from ..algorithms.base.text import tr
from ..algorithms.design.catchments import locate
from ..algorithms.design.sheet import Sheet
from .answer_view import AnswerView
from .atlas_picker import AtlasPicker
from .exports import Exports
from .map_tools import Highlight
from .place import Place, typed_place
from .place_picker import PlacePicker
from .request_form import RequestForm
from .state import State
from .widgets import DANGER_STYLE, WARNING_STYLE, Note, button, reported, row

_SIDE_BY_SIDE_PX = 680
_FILE_TYPES = {
    "pdf": "PDF (*.pdf)",
    "xlsx": "Excel (*.xlsx)",
    "csv": "CSV (*.csv)",
    "swmm": "SWMM (*.inp)",
    "storm": "CSV (*.csv)",
}


class Dock(QgsDockWidget):
    def __init__(self) -> None:
        super().__init__(tr("Design rain"), iface.mainWindow())
        self.setObjectName("RainAtlasDock")
        self._canvas = iface.mapCanvas()
        self.place: Place | None = None
        self.sheet: Sheet | None = None
        self.atlases, self.places, self.form = AtlasPicker(), PlacePicker(self._canvas), RequestForm()
        self.view, self.highlight = AnswerView(self.form.storm, self.form.older), Highlight(self._canvas)
        self.synthetic, self.problem = Note(DANGER_STYLE), Note(WARNING_STYLE)
        self.headline, self.ranges, self.origin = (
            Note("font-size: 14pt; font-weight: bold"),
            Note(),
            Note("font-size: 8pt"),
        )
        self._lay_out()
        self.atlases.changed.connect(self._atlas_changed)
        self.places.picked.connect(self.pick)
        self.places.typed.connect(self._typed)
        self.places.missed.connect(self._missed)
        self.form.changed.connect(self._changed)
        self.view.chosen.connect(self._choose)
        self.openedStateChanged.connect(self._opened)
        iface.projectRead.connect(self._restore)
        QgsProject.instance().cleared.connect(self._restore)
        self._restore()

    def release(self) -> None:
        """Leave nothing connected to QGIS, and nothing on its map."""
        self.openedStateChanged.disconnect(self._opened)
        iface.projectRead.disconnect(self._restore)
        QgsProject.instance().cleared.disconnect(self._restore)
        for part in (self.atlases, self.places, self.highlight):
            part.release()

    def pick(self, place: Place | None) -> None:
        self.place = place
        self._changed()

    def exports(self) -> Exports:
        if self.sheet is None or self.place is None or self.atlases.path is None:
            raise RainAtlasError(tr("Click a place on the map."))
        return Exports(self.sheet, self.place, self.atlases.path, self._canvas)

    def resizeEvent(self, event: Any) -> None:
        wide = event.size().width() >= _SIDE_BY_SIDE_PX
        self._halves.setDirection(QBoxLayout.Direction.LeftToRight if wide else QBoxLayout.Direction.TopToBottom)
        super().resizeEvent(event)

    def _lay_out(self) -> None:
        save, menu = QPushButton(tr("Save")), QMenu(self)
        self.save_actions = {
            kind: menu.addAction(label, functools.partial(self._save, kind))
            for kind, label in (
                ("pdf", tr("Report (PDF)…")),
                ("swmm", tr("Storm for SWMM…")),
                ("storm", tr("Storm (CSV)…")),
                ("xlsx", tr("Table (XLSX)…")),
                ("csv", tr("Table (CSV)…")),
            )
        }
        save.setMenu(menu)
        self.copy_button = button(tr("Copy"), self._copy, tr("The table, to paste into a spreadsheet."))
        self.add_button = button(
            tr("Add layer"), lambda: self.exports().add_to_project(), tr("All the values, as a scratch layer.")
        )
        self._buttons = QWidget()
        self._buttons.setLayout(row(save, self.copy_button, self.add_button))
        asking, answer = QVBoxLayout(), QVBoxLayout()
        for widget in (self.atlases, self.synthetic, self.places, self.form, self.problem, self.headline, self.ranges):
            asking.addWidget(widget)
        asking.addStretch()
        answer.addWidget(self.view, 1)
        answer.addWidget(self.origin)
        body, scroll, whole = QWidget(), QScrollArea(widgetResizable=True, frameShape=QFrame.Shape.NoFrame), QWidget()
        self._halves = QBoxLayout(QBoxLayout.Direction.TopToBottom, body)
        self._halves.setContentsMargins(0, 0, 0, 0)
        self._halves.addLayout(asking)
        self._halves.addLayout(answer, 1)
        scroll.setWidget(body)
        scroll.setMinimumWidth(340)
        layout = QVBoxLayout(whole)
        layout.setContentsMargins(5, 5, 5, 5)
        layout.addWidget(scroll)
        layout.addWidget(self._buttons)
        self.setWidget(whole)

    def _restore(self) -> None:
        state = State.read()
        self.atlases.layers.setValue(state.atlas_layer)
        self.form.set_values(state.choices)
        self.place = state.place
        self._refresh()

    def _changed(self) -> None:
        self._refresh()
        if self.place is not None:
            self._remember()

    def _remember(self) -> None:
        State(self.atlases.layers.value() or "", self.place, self.form.values()).write()

    def _atlas_changed(self) -> None:
        self._refresh()
        if self.sheet is not None:
            self._remember()
        self._opened(self.isVisible())

    def _opened(self, opened: bool) -> None:
        """An open dock is ready for a click, and a closed one leaves the map alone."""
        self.highlight.show(self.sheet if opened else None)
        if not opened or self.atlases.path is None:
            self.places.rest()
        elif self.places.active is None:
            self.places.use("point")

    def _refresh(self) -> None:
        atlas, self.sheet, problems, origin = None, None, [], []
        try:
            atlas = self.atlases.atlas()
            if atlas is not None:
                self.form.fit(atlas)
            if atlas is not None and self.place is not None:
                sheet = self._sheet(atlas, self.place)
                self.view.show_sheet(sheet)
                self.sheet, problems, origin = sheet, sheet.warnings, [self.place.title, " ".join(sheet.origin)]
        except RainAtlasError as error:
            problems = [str(error)]
        self.synthetic.say(
            tr("This atlas is synthetic, not for design.") if atlas and atlas.provenance.origin.synthetic else ""
        )
        self.problem.say(*problems)
        self.headline.say(self.sheet.headline if self.sheet else "")
        self.ranges.say(*([*self.sheet.ranges, *self.sheet.factors] if self.sheet else []))
        self.origin.say(*origin)
        self.highlight.show(None if self.isHidden() else self.sheet)
        for widget in (self.places, self.form):
            widget.setVisible(atlas is not None)
        for widget in (self.view, self._buttons):
            widget.setVisible(self.sheet is not None)

    def _sheet(self, atlas: Atlas, place: Place) -> Sheet:
        shape = place.shape_in(atlas.grid.crs)
        return Sheet(atlas, shape, locate(atlas, [shape]), self.form.request())

    def _missed(self, problem: str) -> None:
        """The last answer goes, or it would be taken for that of the new click."""
        self.pick(None)
        self.problem.say(problem)

    def _typed(self, text: str) -> None:
        try:
            atlas = self.atlases.atlas()
            if atlas is not None:
                crs = self._canvas.mapSettings().destinationCrs()
                self.pick(typed_place(text, crs, atlas))
                self.highlight.bring_into_view()
        except RainAtlasError as error:
            self._missed(str(error))

    def _choose(self, duration_min: int, frequency_years: float) -> None:
        with QSignalBlocker(self.form):
            self.form.inputs["duration_min"].setValue(duration_min)
            self.form.inputs["frequency_years"].setValue(frequency_years)
        self._changed()

    def _copy(self) -> None:
        QApplication.clipboard().setText(self.exports().as_text())
        iface.messageBar().pushSuccess("Rain Atlas", tr("The table is copied."))

    def _save(self, kind: str, *_: Any) -> None:
        with reported():
            exports, suffix = self.exports(), _FILE_TYPES[kind].split("*")[1].rstrip(")")
            request = exports.sheet.request
            (name,) = plain_names(
                [f"{exports.place.name or tr('Design rain')} {request.duration_min}min C{request.frequency_years:g}"]
            )
            dialog = QFileDialog(self, tr("Save"), QgsProject.instance().homePath(), _FILE_TYPES[kind])
            dialog.setAcceptMode(QFileDialog.AcceptMode.AcceptSave)
            dialog.setDefaultSuffix(suffix[1:])
            dialog.selectFile(name + suffix)
            if dialog.exec():
                path = Path(dialog.selectedFiles()[0])
                path = path if path.suffix.lower() == suffix else path.with_name(path.name + suffix)
                exports.save(kind, path)
                link = f'<a href="{escape(QUrl.fromLocalFile(str(path)).toString())}">{escape(path.name)}</a>'
                iface.messageBar().pushSuccess("Rain Atlas", tr("Saved: {file}", file=link))
