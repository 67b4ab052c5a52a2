"""The box in the panel that offers official design rain: its terms, what is sent, and how the fetch goes."""

from __future__ import annotations

import re
from collections.abc import Sequence
from html import escape

from qgis.core import QgsSettings
from qgis.PyQt.QtCore import QSignalBlocker, Qt, pyqtSignal
from qgis.PyQt.QtWidgets import (
    QCheckBox,
    QInputDialog,
    QLabel,
    QMessageBox,
    QProgressBar,
    QSizePolicy,
    QVBoxLayout,
    QWidget,
)

from ..algorithms.base.errors import InputError
from ..algorithms.base.text import tr
from ..algorithms.services.client import read_server
from ..algorithms.services.sources import AtlasSource, about
from ..processing_provider.common.service_inputs import SERVER_SETTING, saved_server
from .widgets import WARNING_STYLE, Options, button, row

_ADDRESS = re.compile(r"(https?://[^\s<>\"']*[^\s<>\"'.,;:)])")


class _Paragraphs(QLabel):
    """Wrapped text in which addresses are links. They are shown by their host, as they cannot be wrapped."""

    def __init__(self, style: str = "") -> None:
        super().__init__()
        self.setTextFormat(Qt.TextFormat.RichText)
        self.setTextInteractionFlags(Qt.TextInteractionFlag.TextBrowserInteraction)
        self.setOpenExternalLinks(True)
        self.setWordWrap(True)
        self.setStyleSheet(style)
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Minimum)
        self.hide()

    def say(self, *paragraphs: str) -> None:
        self.setText("".join(f'<p style="margin: 2px 0">{_linked(each)}</p>' for each in paragraphs if each))
        self.setToolTip("<br>".join(escape(url) for each in paragraphs for url in _ADDRESS.findall(each)))
        self.setVisible(any(paragraphs))


def _linked(text: str) -> str:
    pieces = [escape(each) for each in _ADDRESS.split(text)]
    pieces[1::2] = [
        f'<a href="{url}">{url.split("/")[2]}{"/…" if url.count("/") > 2 else ""}</a>' for url in pieces[1::2]
    ]
    return "".join(pieces)


class Offer(QWidget):
    accepted = pyqtSignal()
    cancelled = pyqtSignal()
    changed = pyqtSignal()  # the source or the server
    map_wanted = pyqtSignal()

    def __init__(self) -> None:
        super().__init__()
        self.heading = _Paragraphs("font-weight: bold")
        self.text = _Paragraphs()
        self.problem = _Paragraphs(WARNING_STYLE)
        self.sources = Options({})
        self.sources.activated.connect(lambda: self.changed.emit())
        self.fetch_button = button(tr("Accept the terms and fetch"), self.accepted.emit)
        self.server_button = button(tr("Server…"), self.ask_for_server, tr("Fetch from a mirror of the sources."))
        self.always = QCheckBox(tr("Fetch my next clicks without asking"))
        self.always.setToolTip(tr("For this source, until the project is closed."))
        self.progress = QProgressBar()
        self.cancel_button = button(tr("Cancel"), self.cancelled.emit)
        self.map_button = button(tr("Show a map of countries"), self.map_wanted.emit)
        self.remarks: Sequence[str] = ()
        self.remarks_button = button("", self._show_remarks)
        layout = QVBoxLayout(self)
        layout.setSpacing(3)
        layout.setContentsMargins(0, 0, 0, 0)
        for widget in (self.problem, self.heading, self.sources, self.text, self.map_button, self.remarks_button):
            layout.addWidget(widget)
        for line in (row(self.fetch_button, self.server_button), row(self.progress, self.cancel_button)):
            line.setStretch(0, 1)
            layout.addLayout(line)
        layout.addWidget(self.always)
        self.say()

    def say(
        self, *paragraphs: str, heading: str = "", problems: Sequence[str] = (), shown: Sequence[QWidget] = ()
    ) -> None:
        """Show these texts and controls, and nothing else."""
        self.heading.say(heading)
        self.text.say(*paragraphs)
        self.problem.say(*problems)
        controls = (self.sources, self.fetch_button, self.server_button, self.always, self.map_button)
        for control in (*controls, self.remarks_button, self.progress, self.cancel_button):
            control.setVisible(control in shown)
        self.setVisible(bool(heading or any(paragraphs) or any(problems) or shown))

    def invite(self, with_map: bool) -> None:
        self.say(
            tr(
                "Click a place in Poland, Germany or the United States, or type its coordinates. Nothing is sent "
                "until you have seen the source's terms."
            ),
            heading=tr("Official design rain"),
            shown=[self.map_button] if with_map else [],
        )

    def choose(self, sources: Sequence[AtlasSource], preferred: AtlasSource | None) -> AtlasSource:
        with QSignalBlocker(self.sources):
            self.sources.offer({each: f"{about(each).title}: {about(each).country}" for each in sources})
            self.sources.setValue(preferred)
        return AtlasSource(self.sources.value())

    def offer(self, source: AtlasSource, problem: str) -> None:
        shown = [self.fetch_button, self.server_button, self.always] + [self.sources] * (self.sources.count() > 1)
        try:
            server = read_server(saved_server())
        except InputError as error:
            server, problem = "", str(error)
        self.say(
            *about(source, server).notice,
            heading=tr("Official design rain here: {source}", source=about(source).title),
            problems=[problem],
            shown=shown,
        )

    def show_fetched(self, server: str, remarks: Sequence[str]) -> None:
        """Take at most two lines from the answer."""
        self.remarks = remarks
        self.remarks_button.setText(tr("Show the remarks on these values ({count})", count=len(remarks)))
        self.say(
            tr("Official rain from the mirror {server}.", server=server) if server else "",
            shown=[self.remarks_button] if remarks else [],
        )

    def _show_remarks(self) -> None:
        box = QMessageBox(QMessageBox.Icon.Information, "Rain Atlas", "\n\n".join(self.remarks), parent=self)
        box.setTextFormat(Qt.TextFormat.PlainText)
        box.exec()
        box.deleteLater()

    def show_fetching(self, source: AtlasSource) -> None:
        self.say(tr("Fetching {source}", source=about(source).title) + "…", shown=[self.progress, self.cancel_button])

    def ask_for_server(self) -> None:
        question = label = tr(
            "The address of a mirror, such as https://mirror.example.org.\nLeave it empty for the sources' own servers."
        )
        text = saved_server()
        while True:
            text, confirmed = QInputDialog.getText(self, tr("Server"), label, text=text)
            if not confirmed:
                return
            try:
                QgsSettings().setValue(SERVER_SETTING, read_server(text) if text.strip() else "")
            except InputError as error:
                label = f"{question}\n\n{error}"
            else:
                self.changed.emit()
                return
