"""The dock's tabs: the fields that each needs, its answer, and a table or a chart."""

from __future__ import annotations

import functools
from collections.abc import Sequence
from enum import Enum
from html import escape
from typing import Any

from qgis.PyQt.QtCore import Qt, pyqtSignal
from qgis.PyQt.QtWidgets import QSizePolicy, QStackedWidget, QTabBar, QTextBrowser, QWidget

from ..algorithms.base.text import listing, tr
from ..algorithms.design.calculation import Result
from ..algorithms.design.figures import format_value, given, quantity_label, rounded, sentence
from ..algorithms.design.settings import Device
from ..algorithms.design.sheet import Sheet
from ..algorithms.design.source import frequency_in_words, method_in_words
from ..algorithms.reports.design_charts import draw_curves, draw_flows, draw_storm, draw_volumes
from ..algorithms.reports.sheet_tables import (
    grouped_warnings,
    older_formulas,
    overview,
    rain_details,
    rain_matrix,
    storage_results,
)
from .chart import Chart
from .compact import GridView, Remarks, Segments, column, scale_font, strip, tool_button
from .request_form import RequestForm
from .sizing_form import SizingForm
from .widgets import WARNING_STYLE, Note

_COLUMN_CHARACTERS = 6  # of the table of frequencies


class Tab(Enum):
    RAIN = 0
    STORM = 1
    FLOW = 2
    STORAGE = 3
    OPTIONS = 4


class AnswerView(QWidget):
    """One table, one chart and one text serve all tabs, so that each gets all the room that its fields leave."""

    switched = pyqtSignal()
    place_chosen = pyqtSignal(int)

    def __init__(self, form: RequestForm, sizing: SizingForm) -> None:
        super().__init__()
        self._form, self._sizing = form, sizing
        self._sheets: Sequence[Sheet] = ()
        self.tabs = QTabBar(usesScrollButtons=False, elideMode=Qt.TextElideMode.ElideNone)
        for label in (tr("Rain"), tr("Storm"), tr("Flow"), tr("Storage"), tr("Options")):
            self.tabs.addTab(label)
        self.tabs.currentChanged.connect(lambda: self.switched.emit())
        self.views = Segments(
            {"matrix": tr("Table"), "details": tr("h and q"), "chart": tr("Chart"), "older": tr("Older formulas")}
        )
        self.views.changed.connect(lambda: self.switched.emit())
        self.set_button = tool_button(tr("Set of storms…"), tr("Several durations and frequencies in one file."))
        self._rain_fields = strip(self.views, form.inputs["quantity"], stretched=self.views)
        self._storm_fields = strip(form.storm, self.set_button, stretched=form.storm)
        self.headline, self.details = scale_font(Note(), 1.3, bold=True), scale_font(Note(), 0.92)
        self.warnings = Remarks(4, WARNING_STYLE + "; padding: 0")
        self.notes = Remarks(3, "background: transparent; border: none")
        self.table, self.chart, self.text = GridView(), Chart(), scale_font(QTextBrowser(), 0.92)
        self.table.cellClicked.connect(self._clicked)
        self._output = QStackedWidget(minimumHeight=110)
        self._output.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
        for widget in (self.table, self.chart, self.text):
            self._output.addWidget(widget)
        fields = (self._rain_fields, form.older, self._storm_fields, sizing, form.options)
        layout = column(self.tabs, *fields, self.headline, self.details, self.warnings, self._output, self.notes)
        layout.setStretchFactor(self._output, 1)
        self.setLayout(layout)

    @property
    def tab(self) -> Tab:
        return Tab(self.tabs.currentIndex())

    @property
    def is_sizing(self) -> bool:
        return self.tab in (Tab.FLOW, Tab.STORAGE)

    def shown_duration_min(self, sheet: Sheet) -> float:
        """Give the duration of the rain that the answer on this tab rests on."""
        if self.tab is Tab.FLOW and sheet.flow.values:
            return float(sheet.flow.values["flow_time_min"])
        if self.tab is Tab.STORAGE and sheet.storage.values.get("volume_m3"):
            return float(sheet.storage.values["critical_duration_min"])
        return sheet.request.duration_min

    def show_sheets(self, sheets: Sequence[Sheet], problem: str = "") -> None:
        """Show one place in full, or several as a list. With none, only the fields and the problem stay."""
        tab, self._sheets = self.tab, sheets
        self._rain_fields.setVisible(tab is Tab.RAIN and len(sheets) < 2)
        self._form.older.setVisible(tab is Tab.RAIN and len(sheets) < 2 and self.views.value() == "older")
        self._storm_fields.setVisible(tab is Tab.STORM)
        self._form.options.setVisible(tab is Tab.OPTIONS)
        self._sizing.setVisible(self.is_sizing)
        self._sizing.show_for(storage=tab is Tab.STORAGE)
        self.notes.say(*(self._notes(sheets[0]) if sheets else ()))
        if not sheets:
            self._answer("–", [], [problem])
            self._plot(None)
        elif len(sheets) > 1:
            self._show_several(sheets)
        else:
            shows = (self._show_rain, self._show_storm, self._show_flow, self._show_storage, self._show_source)
            shows[tab.value](sheets[0])

    def resizeEvent(self, event: Any) -> None:
        if event.size().width() != event.oldSize().width() and len(self._sheets) == 1 and self.tab is Tab.RAIN:
            self._show_rain(self._sheets[0])

    def _notes(self, sheet: Sheet) -> list[str]:
        """List the chief note of each source whose values are shown. The options have all of them."""
        atlases = [sheet.atlas, *([sheet.comparison.atlas] if sheet.comparison and not self.is_sizing else [])]
        notes = [note for atlas in atlases for note in atlas.notes[:1]]
        more = [] if self.is_sizing else [tr("More about the source: Options.")]
        return [" ".join(notes + more)] if notes and self.tab is not Tab.OPTIONS else []

    def _answer(self, headline: str, details: Sequence[str], warnings: Sequence[str]) -> None:
        self.headline.say(headline)
        self.details.say(*details)
        self.warnings.say(*warnings)

    def _plot(self, draw: Any, **values: Any) -> None:
        self.chart.plot(functools.partial(draw, **values) if draw else None)
        self._output.setCurrentWidget(self.chart)

    def _tabulate(self, grid: Any) -> None:
        self._output.setCurrentWidget(self.table)
        self.table.show_grid(grid)

    def _write(self, paragraphs: Sequence[str]) -> None:
        self.text.setHtml("".join(f'<p style="margin: 0 0 5px 0">{each}</p>' for each in paragraphs if each))
        self._output.setCurrentWidget(self.text)

    def _rain_answer(self, sheet: Sheet, *warnings: str) -> None:
        factors = " ".join(sheet.factors(sheet.request.duration_min))
        self._answer(sheet.headline, [*sheet.ranges, factors], [*sheet.warnings, *warnings])

    def _most_frequencies(self) -> int:
        return max(int(self.width() / self.table.fontMetrics().horizontalAdvance("0" * _COLUMN_CHARACTERS)) - 2, 3)

    def _show_rain(self, sheet: Sheet) -> None:
        self._rain_answer(sheet)
        view = self.views.value()
        if view == "matrix":
            self._tabulate(rain_matrix(sheet, self._most_frequencies(), sheet.request.quantity))
            self.table.horizontalHeader().setToolTip(quantity_label(sheet.request.quantity))
        elif view == "details":
            self._tabulate(rain_details(sheet))
        elif view == "chart":
            self._plot(draw_curves, sheet=sheet)
        else:
            lines = [f"{escape(name)}: <b>{value}</b> {escape(flaw)}" for name, value, flaw in older_formulas(sheet)]
            use = tr("For comparison only. Percentages are against the atlas's estimate, without any factor.")
            self._write([escape(use), *lines])

    def _show_storm(self, sheet: Sheet) -> None:
        storms = sheet.storms()
        step = storms.settings.step_min
        shortened = tr("The step is shortened to {step} min, so that it divides the duration.", step=step)
        self._rain_answer(sheet, shortened if step != sheet.request.storm.step_min else "", *storms.notes)
        self._plot(draw_storm, storms=storms, quantity=sheet.request.quantity)

    def _show_flow(self, sheet: Sheet) -> None:
        values = sheet.flow.values
        self._plot(draw_flows if values else None, sheet=sheet)
        if not values:
            self._show_lack("Q", sheet, sheet.flow)
            return
        details = tr(
            "Reduced area {area} ha, intensity q = {intensity} l/(s·ha).",
            area=given(values["area_ha"] * values["runoff_coefficient"], 4),
            intensity=rounded(values["intensity_l_s_ha"]),
        )
        lines = [" ".join([details, *sheet.factors(values["flow_time_min"])])]
        self._answer(f"Q = {rounded(values['peak_flow_l_s'])} {tr('l/s')}", lines, _doubts(sheet, sheet.flow))

    def _show_storage(self, sheet: Sheet) -> None:
        values, curve = sheet.storage.values, sheet.storage.volumes_m3
        self._plot(draw_volumes if curve is not None and (curve.values > 0).any() else None, sheet=sheet)
        if not values:
            self._show_lack("V", sheet, sheet.storage)
            return
        sizes = [value for _, value in storage_results(sheet)]
        details = [tr("The outflow takes the runoff of every rain in the atlas, so no storage is needed.")]
        headline = f"V = {sizes[0]}"
        if values["volume_m3"]:
            critical = values["critical_duration_min"]
            text = tr(
                "Critical rain: {duration}, {depth} mm. Time to empty: {time}.",
                duration=sizes[-2],
                depth=format_value(sheet.depth_mm(critical)),
                time=sizes[-1],
            )
            details = [" ".join([text, *sheet.factors(critical)])]
            if sheet.inputs.device is Device.SWALE:
                headline += f":  {sizes[1]} × {sizes[2]}"
            if sheet.inputs.device is Device.TRENCH:
                headline += ",  " + tr("length {length}", length=sizes[1])
        self._answer(headline, details, _doubts(sheet, sheet.storage))

    def _show_lack(self, symbol: str, sheet: Sheet, result: Result) -> None:
        details = [tr("Type above: {inputs}.", inputs=listing(result.missing))] if result.missing else []
        self._answer(f"{symbol} = ?", details, _doubts(sheet, result))

    def _show_source(self, sheet: Sheet) -> None:
        self._rain_answer(sheet)
        atlas, depths = sheet.atlas, sheet.depths_mm
        lines = [atlas.provenance.origin.credit, *atlas.notes, " ".join(sheet.origin)]
        lines += frequency_in_words(sheet.request.frequency_years)
        if {"q1", "q3"} <= set(depths):
            low, high = (format_value(depths[name][sheet.chosen]) for name in ("q1", "q3"))
            lines.append(tr("Half of the gauges here would show {low} to {high} mm (Q1 to Q3).", low=low, high=high))
        lines += method_in_words(atlas)
        if sheet.comparison is not None:
            lines += [*sheet.comparison.atlas.notes, sheet.comparison.atlas.provenance.origin.credit]
        self._write([escape(line) for line in lines])

    def _show_several(self, sheets: Sequence[Sheet]) -> None:
        topic = {Tab.FLOW: "flow", Tab.STORAGE: "storage"}.get(self.tab, "rain")
        results = [getattr(sheet, topic) if self.is_sizing else Result() for sheet in sheets]
        missing = [name for result in results for name in result.missing]
        warnings = grouped_warnings([_doubts(sheet, result) for sheet, result in zip(sheets, results)])
        details = [tr("What you type goes to all. Click a row to work on one.")]
        if missing:
            details.append(tr("Type above: {inputs}.", inputs=listing(dict.fromkeys(missing))))
        self._answer("", details, warnings)
        self._tabulate(overview(sheets, [topic]))

    def _clicked(self, row: int, place: int) -> None:
        if len(self._sheets) > 1:
            if row < len(self._sheets):
                self.place_chosen.emit(row)
            return
        sheet = self._sheets[0]
        frequency = sheet.request.frequency_years
        if place and self.views.value() == "matrix":
            frequency = sheet.frequencies_years[sheet.columns(self.table.columnCount() - 1)[place - 1]]
        self._form.choose(sheet.durations_min[row], frequency)


def _doubts(sheet: Sheet, result: Result) -> list[str]:
    return [*map(sentence, (*result.faults, *result.cautions)), *sheet.area_warnings, *sheet.warnings]
