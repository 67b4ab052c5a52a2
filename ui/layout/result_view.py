"""What came of reading the file: the refusal, or the warnings, each station's figures and its chart."""

from __future__ import annotations

from html import escape

from qgis.PyQt.QtWidgets import QHBoxLayout, QLabel, QPushButton, QTextBrowser, QVBoxLayout, QWidget

from ...algorithms.base.text import tr
from ...algorithms.reports.series_preview import draw_series, summary_html
from ...algorithms.series.reading.preview import MOST_STATIONS, Preview
from ...algorithms.series.record import Series
from ..chart import Chart
from ..widgets import WARNING_STYLE, Note, Options, row

_REFUSED_STYLE = "background: #fde7e5; color: #7a1410; border: 1px solid #b3261e; padding: 5px"
_MOST_WARNINGS = 30


class ResultView(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self._stations: list[Series] = []
        self._warnings: list[str] = []
        self.refusal = Note(_REFUSED_STYLE)
        self.count = QLabel()
        self.station = Options({})
        self.station.setMinimumContentsLength(18)
        self.station.activated.connect(lambda _: self._show_station())
        self.summary = QTextBrowser(openLinks=False)
        self.chart = Chart()
        self.chart.setMinimumHeight(140)
        self.to_warnings = QPushButton(checkable=True, styleSheet=WARNING_STYLE)
        self.to_warnings.toggled.connect(self._show_station)
        self.unit_note = Note(WARNING_STYLE)
        self.top = row(self.count, self.station, self.to_warnings)
        self.top.addStretch()
        both = QHBoxLayout()
        both.addWidget(self.summary, 3)
        both.addWidget(self.chart, 2)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addWidget(self.refusal)
        layout.addWidget(self.unit_note)
        layout.addLayout(self.top)
        layout.addLayout(both, 1)
        self.show_problem("")

    def show_problem(self, text: str) -> None:
        self._show(text, [], [])

    def show_preview(self, found: Preview) -> None:
        if found.refusal and found.file and found.head and not (found.format_title or found.layout.time_columns):
            refusal = tr("No column of times was recognised. Click the heading of each such column, and choose Time.")
        else:
            advice = found.refusal and found.file and not found.format_title
            how = tr("Click a column's heading to say what it holds, or use the fields on the left.") if advice else ""
            refusal = "\n".join(filter(None, (found.refusal, how)))
        self._show(refusal, found.stations, found.warnings)
        if found.roles and found.stations and found.roles.depths[0].measure.label == tr("mm (assumed)"):
            self.unit_note.say(
                tr("The file states no unit, so millimetres were assumed. Check the totals, or set 'Unit'.")
            )

    def _show(self, refusal: str, stations: list[Series], warnings: list[str]) -> None:
        self._stations = stations
        self._warnings = warnings
        self.refusal.say(refusal[:900])
        self.unit_note.say()
        chosen = self.station.value()
        self.station.offer({each.station: each.station for each in stations})
        self.station.setValue(chosen)
        self.station.setVisible(bool(stations))
        self.count.setVisible(bool(stations))
        self.count.setText(tr("Stations: {count}", count=f"{len(stations)}{'+' * (len(stations) == MOST_STATIONS)}"))
        self.to_warnings.setVisible(bool(warnings))
        self.to_warnings.setText(tr("Warnings: {count}", count=len(warnings)))
        self.summary.setVisible(bool(stations or warnings))
        self.chart.setVisible(bool(stations))
        self._show_station()

    def _show_station(self) -> None:
        series = self._stations[self.station.currentIndex()] if self._stations else None
        warnings = "".join(
            f'<p style="background: #fff3cd; color: #5c4400; margin: 2px">{escape(each)}</p>'
            for each in self._warnings[:_MOST_WARNINGS]
        )
        summary = summary_html(series) if series else ""
        self.summary.setHtml(warnings + summary if self.to_warnings.isChecked() else summary + warnings)
        self.chart.plot((lambda panel: draw_series(panel, series)) if series else None)
