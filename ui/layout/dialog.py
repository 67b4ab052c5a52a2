"""The window of the preview, which ties the file, the user's corrections and the result together."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path
from typing import Any

from qgis.PyQt.QtCore import Qt, QTimer, pyqtSignal
from qgis.PyQt.QtWidgets import (
    QDialog,
    QFileDialog,
    QFrame,
    QHBoxLayout,
    QLabel,
    QLineEdit,
    QMenu,
    QProgressBar,
    QPushButton,
    QScrollArea,
    QSplitter,
    QTabWidget,
    QVBoxLayout,
    QWidget,
)
from qgis.utils import iface

from ...algorithms.base.errors import RainAtlasError
from ...algorithms.base.feedback import SILENT
from ...algorithms.base.text import language, tr
from ...algorithms.series.layout import Layout
from ...algorithms.series.layout_file import read_layout, write_layout
from ...algorithms.series.reading.preview import Preview, preview
from ...algorithms.series.reading.read import with_rain
from ...algorithms.tables.documents import Document, documents
from ...processing_provider.common.manual import manual_page, show_manual
from ..menu import PREVIEW
from ..widgets import Note, Options, button, row
from .draft import Draft
from .form import FilterValues, LayoutForm
from .reader import Reader
from .result_view import ResultView
from .rows_table import FileText, Role, RowsTable

_PAGES = {"pl": "preview.pl.md"}
_TYPING_MS = 350  # the pause after which typed text is tried
_JSON = "JSON (*.json)"
# Without a reference, Python would collect a window's callbacks while the window is open, and QGIS would crash.
_open: set[PreviewDialog] = set()


def open_preview(path: Path | None = None) -> PreviewDialog:
    dialog = PreviewDialog(iface.mainWindow() if iface else None)
    dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    _open.add(dialog)
    dialog.destroyed.connect(lambda: _open.discard(dialog))
    dialog.show()
    if path:
        dialog.open_file(path)
    return dialog


class PreviewDialog(QDialog):
    saved = pyqtSignal(str)  # the layout's path

    def __init__(self, parent: Any = None) -> None:
        super().__init__(parent)
        self.setWindowTitle(tr("Preview a series file"))
        self.setObjectName(PREVIEW)
        self.resize(1280, 690)
        self.found: Preview | None = None
        self._draft = Draft()
        self._path: Path | None = None
        self._saved: tuple[Layout, Path] | None = None
        self.reader = Reader(self)
        self._pause = QTimer(self, singleShot=True, interval=_TYPING_MS, timeout=self._read)
        self._make_widgets()
        self._arrange()
        self.reader.refused.connect(self._refuse)
        self.reader.progressed.connect(self._progress)
        self.reader.idle.connect(self._update_buttons)
        self.finished.connect(self._pause.stop)
        self.finished.connect(self.reader.cancel)
        self.form.show_layout({}, None)
        self.status.say(tr("Choose a file of rain in time, to see how it is read."))
        self._update_buttons()

    def _make_widgets(self) -> None:
        self.file = QLineEdit()
        self.file.editingFinished.connect(self._file_typed)
        self.part = Options({})
        self.part.setMinimumContentsLength(20)
        self.part.hide()
        self.part.activated.connect(lambda _: self._read())
        self.status = Note()
        self.form = LayoutForm()
        self.form.edited.connect(self._edit)
        self.table = RowsTable()
        self.table.chosen.connect(self._choose)
        self.text = FileText()
        self.filters = FilterValues()
        self.filters.edited.connect(self._edit_values)
        self.outcome = ResultView()
        self.part_note = QLabel(tr("Only the beginning of this large file was read."))
        self.whole = button(tr("Read all of it"), lambda: self._read(whole=True))
        self.bar = QProgressBar(maximumWidth=160)
        self.stop = button(tr("Stop"), self._stop)
        self.save = button(tr("Save layout…"), self._ask_and_save)
        self.extract = QPushButton(tr("Extract maxima"))
        menu = QMenu(self.extract)
        menu.addAction(tr("From this file…"), lambda: self._extract(whole_folder=False))
        menu.addAction(tr("From all files in its folder…"), lambda: self._extract(whole_folder=True))
        self.extract.setMenu(menu)

    def _arrange(self) -> None:
        scroll = QScrollArea(widgetResizable=True, frameShape=QFrame.Shape.NoFrame)
        scroll.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        scroll.setWidget(self.form)
        scroll.setFixedWidth(self.form.minimumSizeHint().width() + 95)
        tabs = QTabWidget()
        tabs.addTab(self.table, tr("Columns"))
        tabs.addTab(self.text, tr("Text of the file"))
        tabs.setCornerWidget(QLabel(tr("Click a column's heading to say what it holds.")))
        upper = QWidget()
        above = QVBoxLayout(upper)
        above.setContentsMargins(0, 0, 0, 0)
        above.addWidget(tabs, 1)
        above.addWidget(self.filters)
        splitter = QSplitter(Qt.Orientation.Vertical, childrenCollapsible=False)
        splitter.addWidget(upper)
        splitter.addWidget(self.outcome)
        splitter.setSizes([280, 290])
        for widget in (self.part_note, self.whole, self.bar, self.stop):
            self.outcome.top.addWidget(widget)
        buttons = row(
            button(tr("Help"), lambda: show_manual(manual_page(_PAGES.get(language(), "input-formats.md")), self)),
            button(tr("Open layout…"), self._ask_and_load),
            button(tr("Start again"), lambda: self.use(Layout()), tr("Forget all corrections, and guess anew.")),
        )
        buttons.addStretch()
        for widget in (self.save, self.extract, button(tr("Close"), self.reject)):
            buttons.addWidget(widget)
        right = QVBoxLayout()
        right.addLayout(row(QLabel(tr("File")), self.file, button(tr("Browse…"), self._browse), self.part))
        right.addWidget(self.status)
        right.addWidget(splitter, 1)
        middle = QHBoxLayout()
        middle.addWidget(scroll)
        middle.addLayout(right, 1)
        layout = QVBoxLayout(self)
        layout.addLayout(middle, 1)
        layout.addLayout(buttons)
        for each in self.findChildren(QPushButton):
            each.setAutoDefault(False)  # Enter in a field must not press one
        self.file.setFocus()

    @property
    def is_busy(self) -> bool:
        return self.reader.is_busy or self._pause.isActive()

    def open_file(self, path: Path) -> None:
        """Show another file. The corrections stay, so that a layout can be tried on its logger's other files."""
        if self.found and self.found.stations and not self.is_busy and self._draft.layout() != Layout():
            self._draft = Draft.of(self.found.layout)
        self._path = path
        self.file.setText(str(path))
        self.part.offer({})
        self.found = None
        self.reader.start(lambda feedback: documents(path, feedback), self._offer_parts)
        self._update_buttons()

    def use(self, layout: Layout) -> None:
        self._draft = Draft.of(layout)
        self.table.setFocus()
        self.form.show_layout(self._draft.entries, None)
        self._read()

    def save_as(self, path: Path) -> None:
        if self.found is not None:
            write_layout(path, self.found.layout, [self._path] if self._path else [])
            self._saved = self.found.layout, path
            self.status.say(tr("Saved as {path}. Give it as 'Layout' wherever such files are read.", path=path))
            self.saved.emit(str(path))

    def _file_typed(self) -> None:
        text = self.file.text().strip().strip('"')
        if text and Path(text) != self._path:
            self.open_file(Path(text))

    def _browse(self) -> None:
        name = QFileDialog.getOpenFileName(self, self.windowTitle(), str(self._path.parent) if self._path else "")[0]
        if name:
            self.open_file(Path(name))

    def _offer_parts(self, parts: list[Document]) -> None:
        parts = with_rain(parts, set(), SILENT) or parts
        self.part.offer({each: each.sheet or each.member for each in parts})
        self.part.setVisible(len(parts) > 1)
        if parts:
            self._read()
        else:
            self._refuse(tr("{name} is empty.", name=self.file.text()))

    def _edit(self, key: str, value: Any) -> None:
        self._draft.set(key, value)
        self._pause.start()
        self._update_buttons()

    def _edit_values(self, column: int, values: tuple[str, ...]) -> None:
        self._draft.set_values(column, values)
        self._pause.start()
        self._update_buttons()

    def _choose(self, columns: list[int], role: Role) -> None:
        self._draft.choose(columns, role)
        self.table.show_roles(self._draft.roles)
        self._read()

    def _read(self, whole: bool = False) -> None:
        self._pause.stop()
        document = self.part.value()
        try:
            layout = self._draft.layout()
        except RainAtlasError as error:
            self.reader.cancel()
            self.found = self.found and replace(self.found, stations=[])
            self.outcome.show_problem(str(error))
        else:
            if document is not None:
                self.status.say(tr("Reading…"))
                self.outcome.refusal.say()
                self.reader.start(lambda feedback: preview(document, layout, whole, feedback), self._show)
        self._update_buttons()

    def _show(self, found: Preview) -> None:
        draft = self._draft
        draft.learn(found)
        self.found = found = replace(found, stations=[]) if draft.lacking else found
        self.form.show_layout(draft.entries, found)
        self.table.show_rows(found, draft.roles)
        self.filters.show_values(draft.roles, draft.values, found)
        self.text.show_file(found.file)
        if draft.lacking:
            self.outcome.show_problem(draft.lacking)
        else:
            self.outcome.show_preview(found)
        if found.format_title and found.stations:
            self.status.say(tr("This is a known format ({format}), and needs no layout.", format=found.format_title))
        elif found.stations and draft.layout() == Layout():
            self.status.say(tr("This is how the file is read without a layout. If it is right, you need none."))
        else:
            self.status.say(tr("Correct the guesses until the result below is right, then save the layout."))
        self._update_buttons()

    def _refuse(self, text: str) -> None:
        self.table.show_rows(Preview(Layout()), {})
        self.text.clear()
        self.status.say()
        self.outcome.show_problem(text)

    def _stop(self) -> None:
        self.reader.cancel()
        self.status.say()

    def _progress(self, share: float) -> None:
        self.bar.setValue(round(100 * share))
        self.bar.setVisible(share > 0)
        self.stop.setVisible(share > 0)

    def _update_buttons(self) -> None:
        is_read = bool(self.found and self.found.stations) and not self.is_busy
        self.save.setEnabled(is_read and self.found is not None and self.found.roles is not None)
        self.extract.setEnabled(is_read)
        is_part = self.found is not None and not self.found.is_whole
        self.part_note.setVisible(is_part)
        self.whole.setVisible(is_part and not self.reader.is_busy)
        if not self.reader.is_busy:
            self._progress(0)

    def _ask_and_load(self) -> None:
        name = QFileDialog.getOpenFileName(
            self, tr("Open layout…"), str(self._path.parent) if self._path else "", _JSON
        )[0]
        try:
            if name:
                self.use(read_layout(Path(name)))
        except RainAtlasError as error:
            self.outcome.refusal.say(str(error))

    def _ask_and_save(self) -> None:
        usual = self._saved[1] if self._saved else (self._path or Path()).parent / "layout.json"
        chooser = QFileDialog(self, tr("Save layout…"), str(usual), _JSON)
        chooser.setAcceptMode(QFileDialog.AcceptMode.AcceptSave)
        chooser.setDefaultSuffix("json")
        try:
            if chooser.exec():
                self.save_as(Path(chooser.selectedFiles()[0]))
        except RainAtlasError as error:
            self.outcome.refusal.say(str(error))

    def _extract(self, whole_folder: bool) -> None:
        """Open the algorithm's dialog, filled in. A layout that the file needs is saved first."""
        from qgis import processing

        if self.found is None or self._path is None:
            return
        values: dict[str, Any] = {"FOLDER": str(self._path.parent)} if whole_folder else {"FILES": [str(self._path)]}
        if self._draft.layout() != Layout():
            if self._saved is None or self._saved[0] != self.found.layout:
                self._ask_and_save()
            if self._saved is None or self._saved[0] != self.found.layout:
                return
            values["LAYOUT"] = str(self._saved[1])
        processing.execAlgorithmDialog("rainatlas:extractmaxima", values)
