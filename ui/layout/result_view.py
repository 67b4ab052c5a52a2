"""What came of reading the file: the refusal, or the warnings, each station's figures and its chart."""

from __future__ import annotations

from html import escape

from qgis.PyQt.QtWidgets import QHBoxLayout, QLabel, QTextBrowser, QVBoxLayout, QWidget

from ...algorithms.base.text import tr
from ...algorithms.reports.series_preview import draw_series, summary_html
from ...algorithms.series.reading.preview import MOST_STATIONS, Preview
from ...algorithms.series.record import Series
from ..chart import Chart
from ..widgets import WARNING_STYLE, Note, Options, button, row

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
        self.to_warnings = button("", lambda: self.summary.scrollToAnchor("warnings"))
        self.to_warnings.setStyleSheet(WARNING_STYLE)
        self.top = row(self.count, self.station, self.to_warnings)
        self.top.addStretch()
        both = QHBoxLayout()
        both.addWidget(self.summary, 3)
        both.addWidget(self.chart, 2)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addWidget(self.refusal)
        layout.addLayout(self.top)
        layout.addLayout(both, 1)
        self.show_problem("")

    def show_problem(self, text: str) -> None:
        self._show(text, [], [])

    def show_preview(self, found: Preview) -> None:
        warnings = list(found.warnings)
        if found.roles and found.stations and found.roles.depths[0].measure.label == tr("mm (assumed)"):
            warnings.insert(
                0, tr("The file states no unit, so millimetres were assumed. Check the totals, or set 'Unit'.")
            )
        advice = found.refusal and found.file and not found.format_title
        how = tr("Click a column's heading to say what it holds, or use the fields on the left.") if advice else ""
        self._show("\n".join(filter(None, (found.refusal, how))), found.stations, warnings)

    def _show(self, refusal: str, stations: list[Series], warnings: list[str]) -> None:
        self._stations, self._warnings = stations, warnings
        self.refusal.say(refusal[:900])
        chosen = self.station.value()
        self.station.offer({each.station: each.station for each in stations})
        self.station.setValue(chosen)
        self.station.setVisible(bool(stations))
        self.count.setVisible(bool(stations))
        self.count.setText(tr("Stations: {count}", count=f"{len(stations)}{'+' * (len(stations) == MOST_STATIONS)}"))
        self.to_warnings.setVisible(bool(warnings))
        self.to_warnings.setText(tr("Warnings: {count}", count=len(warnings)) + " ↓")
        self.summary.setVisible(bool(stations or warnings))
        self.chart.setVisible(bool(stations))
        self._show_station()

    def _show_station(self) -> None:
        series = self._stations[self.station.currentIndex()] if self._stations else None
        warnings = "".join(
            f'<p style="background: #fff3cd; color: #5c4400; margin: 2px">{escape(each)}</p>'
            for each in self._warnings[:_MOST_WARNINGS]
        )
        self.summary.setHtml(f'{summary_html(series) if series else ""}<a name="warnings"></a>{warnings}')
        self.chart.plot((lambda panel: draw_series(panel, series)) if series else None)
