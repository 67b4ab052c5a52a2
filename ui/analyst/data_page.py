"""Page 1: choose or fetch the gauges, and see where they are and when they observed."""

from __future__ import annotations

import functools
import shutil
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
from qgis.core import QgsWkbTypes
from qgis.PyQt.QtWidgets import QFileDialog, QGridLayout, QLabel, QLineEdit, QMenu, QPushButton

from ...algorithms.atlas.decisions import WITNESSES
from ...algorithms.base.errors import RainAtlasError
from ...algorithms.base.text import tr
from ...algorithms.checks.survey import Survey, stations_beside
from ...algorithms.reports.records import draw_completeness, observed_years
from ..widgets import WARNING_STYLE, Note, button, row
from .background import AlgorithmJob
from .fetch_dialog import FetchDialog
from .gauge_map import GaugeMap, Marks, legend_of
from .layer_sources import project_layers, save_layer, unused_path
from .page import Page, plain_label, show_lines
from .plot import Plot
from .reading import READING_SETTINGS, RECORDS, has_records
from .session import Session
from .settings_form import Question, SettingsDialog

_COLOURS = ("#1f5fa8", "#e08a00", "#c0392b")  # as in the layer of checked stations
_ROWS = {
    "records": (*RECORDS, "LAYOUT"),
    "stations": ("STATIONS",),
    "boundary": ("BOUNDARY",),
    "covariate": ("COVARIATE",),
    "witnesses": WITNESSES,
}

_Entry = tuple[str, Callable[[], object]]  # of a menu


class DataPage(Page):
    def __init__(self, session: Session, gauge_map: GaugeMap) -> None:
        super().__init__(session, gauge_map)
        self.fetching = AlgorithmJob("fetchgauges", tr("Fetching gauges"))
        session.jobs.append(self.fetching)
        self.question = Question(session)
        self.advice = Note(WARNING_STYLE)
        self.summary = plain_label()
        self.plot = Plot()
        self.shown: dict[str, Any] = {}
        self._asked: dict[str, Any] = {}
        self._fetch_warnings: list[str] = []
        self._rows: list[str] = []  # the chart's stations, from the top
        self._warnings = button("", self._show_warnings)
        self._needing_folder = [
            button(tr("How to read…"), self._open_settings, tr("Units, time zone, columns and coordinate systems.")),
            button(tr("Read again"), session.read_again, tr("After the files have changed.")),
        ]
        self._arrange()
        session.changed.connect(self._show_inputs)
        session.opened.connect(self._fetch_warnings.clear)
        session.surveyed.connect(lambda: self.question.ask(""))
        session.reading.failed.connect(self._show_failure)
        self.fetching.done.connect(self._use_fetched)
        self.fetching.failed.connect(self._forget_fetch)
        self.plot.hovered.connect(lambda axes, position: self._with_row(axes, position, self._ring))
        self.plot.clicked.connect(lambda axes, position: self._with_row(axes, position, self.pick))
        self._show_inputs()

    def enter(self) -> None:
        survey = self.session.survey
        self._warnings.setText(tr("Warnings ({count})…", count=len(self._all_warnings())))
        self._warnings.setVisible(bool(self._all_warnings()))
        self.summary.setText("" if survey is None else survey.checked.origin.mark(self._in_words(survey)))
        if survey is None:
            self.plot.say("")
            return
        self._mark_gauges(survey)
        if observed_years(survey.checked).empty:
            self.plot.say(tr("These peaks have no dates, so it is not known in which years the gauges observed."))
        else:
            self.plot.plot(functools.partial(self._draw, survey))

    def pick(self, station: str) -> None:
        if station:
            self.session.review_wanted.emit(station)

    def use(self, name: str, path: str) -> None:
        """Take a file or folder as the input of this name, in place of the others of its row."""
        folder = self.session.folder
        if folder is not None and name == "FOLDER" and Path(path).resolve() == folder.path.resolve():
            self.session.refused.emit(tr("Keep the series in another folder than the decisions, or in a subfolder."))
            return
        rivals = (*RECORDS, "LAYOUT") if name in RECORDS else WITNESSES[1:] if name in WITNESSES[1:] else ()
        changes = {**dict.fromkeys(rivals, ""), name: path}
        if name in RECORDS and "STATIONS" not in self.session.decisions.inputs:
            changes["STATIONS"] = str(stations_beside(Path(path)) or "")
        self.session.change(lambda old: old.with_inputs(**changes))

    def fetch(self, values: dict[str, Any]) -> None:
        self._asked = values
        self.question.ask("")
        self.fetching.start(values)

    def _arrange(self) -> None:
        grid = QGridLayout()
        grid.setVerticalSpacing(3)
        rows = (
            ("folder", tr("Folder of decisions"), tr("A new or empty folder, or one that you worked in before"), None),
            ("records", tr("Rain records"), tr("Series, or a table of maxima"), self._records_menu),
            ("stations", tr("Stations"), tr("Points, or a table of coordinates"), self._stations_menu),
            ("boundary", tr("Boundary"), tr("Optional: the area to map"), self._boundary_menu),
            ("covariate", tr("Covariate"), tr("Optional: a raster, such as a DEM"), self._covariate_menu),
            ("witnesses", tr("To compare with"), tr("Optional: daily gauges or radar"), self._witnesses_menu),
        )
        self.choosers: dict[str, Any] = {}
        for number, (name, label, hint, fill) in enumerate(rows):
            self.shown[name] = QLineEdit(readOnly=True, placeholderText=hint)
            chooser = self.choosers[name] = QPushButton(tr("Choose…"))
            if fill is None:
                chooser.clicked.connect(self._choose_folder)
            else:
                chooser.setMenu(QMenu(chooser))
                chooser.menu().aboutToShow.connect(functools.partial(self._fill, chooser.menu(), fill))
            for column, widget in enumerate((QLabel(label), self.shown[name], chooser)):
                grid.addWidget(widget, number, column)
        tools = row(self.summary, self._warnings, *self._needing_folder)
        tools.setStretchFactor(self.summary, 1)
        self.column.addLayout(grid)
        self.column.addWidget(self.question)
        self.column.addWidget(self.advice)
        self.column.addLayout(tools)
        self.column.addWidget(self.plot, 1)

    @staticmethod
    def _fill(menu: Any, entries: Callable[[], list[_Entry]]) -> None:
        menu.clear()
        for text, slot in entries():
            menu.addAction(text.replace("&", "&&")).triggered.connect(lambda _=False, slot=slot: slot())

    def _records_menu(self) -> list[_Entry]:
        return [
            self._browsing(tr("A folder of series…"), "FOLDER", is_folder=True),
            self._browsing(tr("One file of series…"), "FILES"),
            self._browsing(tr("A table of maxima…"), "MAXIMA"),
            (tr("Fetch from IMGW or DWD…"), self._ask_what_to_fetch),
            self._browsing(tr("A layout for series that are misread…"), "LAYOUT"),
        ]

    def _stations_menu(self) -> list[_Entry]:
        return self._layers_menu("STATIONS", QgsWkbTypes.GeometryType.PointGeometry)

    def _boundary_menu(self) -> list[_Entry]:
        return self._layers_menu("BOUNDARY", QgsWkbTypes.GeometryType.PolygonGeometry)

    def _layers_menu(self, name: str, geometry_type: Any) -> list[_Entry]:
        return [
            self._browsing(tr("A file…"), name),
            *(
                (tr("The layer '{name}'", name=layer.name()), functools.partial(self._use_layer, name, layer))
                for layer in project_layers(geometry_type)
            ),
            (tr("None"), functools.partial(self.use, name, "")),
        ]

    def _covariate_menu(self) -> list[_Entry]:
        return [self._browsing(tr("A file…"), "COVARIATE"), (tr("None"), functools.partial(self.use, "COVARIATE", ""))]

    def _witnesses_menu(self) -> list[_Entry]:
        return [
            self._browsing(tr("A folder of daily series…"), "DAILY_FOLDER", is_folder=True),
            self._browsing(tr("A file of radar series…"), "RADAR_FILES"),
            self._browsing(tr("A folder of radar rasters…"), "RASTERS", is_folder=True),
            (tr("None"), lambda: self.session.change(lambda old: old.with_inputs(**dict.fromkeys(WITNESSES, "")))),
        ]

    def _browsing(self, text: str, name: str, is_folder: bool = False) -> _Entry:
        def browse() -> None:
            known = list(self.session.decisions.inputs.values())
            start, title = str(Path(known[-1]).parent) if known else "", text.rstrip("…")
            if is_folder:
                path = QFileDialog.getExistingDirectory(self, title, start)
            else:
                path = QFileDialog.getOpenFileName(self, title, start)[0]
            if path:
                self.use(name, str(Path(path)))

        return text, browse

    def _choose_folder(self) -> None:
        start = "" if self.session.folder is None else str(self.session.folder.path.parent)
        path = QFileDialog.getExistingDirectory(self, tr("Folder of decisions"), start)
        if path:
            self.session.open(Path(path))

    def _use_layer(self, name: str, layer: Any) -> None:
        if self.session.folder is not None:
            try:
                self.use(name, save_layer(layer, unused_path(self.session.folder.path, name.lower(), ".gpkg")))
            except RainAtlasError as error:
                self.session.refused.emit(str(error))

    def _ask_what_to_fetch(self) -> None:
        if self.session.folder is not None and not self.fetching.running:
            dialog = FetchDialog(self, self.session.folder.path)
            dialog.asked.connect(self.fetch)
            dialog.open()

    def _use_fetched(self, results: dict[str, Any]) -> None:
        self._fetch_warnings[:] = self.fetching.warnings
        fetched = {
            "FOLDER": results["OUTPUT"],
            "STATIONS": results["OUTPUT_STATIONS"],
            "BOUNDARY": self._asked["BOUNDARY"],
        }
        self.session.change(
            lambda old: old.with_inputs(**{**dict.fromkeys(_ROWS["records"], ""), **fetched}).with_settings(
                **dict.fromkeys(READING_SETTINGS)  # they were about the earlier files
            )
        )

    def _forget_fetch(self, refusal: str) -> None:
        shutil.rmtree(Path(self._asked["BOUNDARY"]).parent, ignore_errors=True)  # the dialog made it for this fetch
        self.question.ask(refusal)

    def _open_settings(self) -> None:
        SettingsDialog(self, self.session, tr("How to read the data"), READING_SETTINGS).open()

    def _show_failure(self, refusal: str) -> None:
        self.question.ask(refusal or tr("The reading was stopped. Press 'Read again' to go on."))

    def _all_warnings(self) -> list[str]:
        return [*self._fetch_warnings, *(self.session.reading.warnings if self.session.survey else [])]

    def _show_warnings(self) -> None:
        show_lines(self, tr("Warnings"), self._all_warnings())

    def _show_inputs(self) -> None:
        folder, decisions = self.session.folder, self.session.decisions
        self.shown["folder"].setText("" if folder is None else str(folder.path))
        for key, names in _ROWS.items():
            self.shown[key].setText("; ".join(decisions.inputs[name] for name in names if name in decisions.inputs))
        for widget in (*self._needing_folder, *(self.choosers[key] for key in _ROWS)):
            widget.setEnabled(folder is not None)
        if folder is None:
            self.advice.say(tr("First choose a folder for your decisions. Each is saved there as you make it."))
        elif not has_records(decisions):
            self.advice.say(tr("Now choose the rain records, or fetch them."))
        elif "STATIONS" not in decisions.inputs:
            self.advice.say(tr("Without the stations you can review storms, but there is no map and no atlas."))
        elif self._fetch_warnings:
            self.advice.say(
                tr(
                    "Some gauges or files were not fetched: see 'Warnings'. For gauges without a position, run 'Fetch "
                    "gauges' from the Processing toolbox, which takes a table of your own positions."
                )
            )
        else:
            self.advice.say()

    @staticmethod
    def _in_words(survey: Survey) -> str:
        return tr(
            "Gauges: {count}; on the map: {placed}. Findings: {findings}.",
            count=len(survey.checked.stations),
            placed=len(survey.gauges),
            findings=len(survey.cases),
        )

    def _mark_gauges(self, survey: Survey) -> None:
        gauges = survey.gauges.sort_values(["findings", "years"], ascending=[True, False])
        if gauges.empty:
            return
        tips = [
            tr(
                "{station}\nyears: {years:.0f}; findings: {count}",
                station=self.label_of(station),
                years=years,
                count=count,
            )
            for station, years, count in gauges[["years", "findings"]].itertuples()
        ]
        largest_radius = 7 if len(gauges) < 400 else 4.5
        marks = Marks(
            list(gauges.index),
            gauges[["x", "y"]].to_numpy(),
            [_COLOURS[each] for each in np.digitize(gauges["findings"], [1, 3])],
            np.maximum(largest_radius * np.sqrt(gauges["years"].to_numpy() / max(gauges["years"].max(), 1)), 1.8),
            tips,
        )
        labels = (tr("no findings"), tr("1 or 2 findings"), tr("3 or more findings"))
        hint = tr(
            "The larger the dot, the longer the record: up to {years:.0f} years. Click a gauge to review it.",
            years=gauges["years"].max(),
        )
        self.map.show_marks(marks, legend_of(tr("Gauges"), list(zip(_COLOURS, labels)), hint))

    def _draw(self, survey: Survey, figure: Any) -> list[Any]:
        self._rows = draw_completeness(figure, survey.checked)
        return list(figure.axes)

    def _with_row(self, axes: Any, position: np.ndarray, act: Callable[[str], None]) -> None:
        at = -1 if axes is None else round(axes.transData.inverted().transform(position)[1])
        act(self._rows[at] if 0 <= at < len(self._rows) else "")

    def _ring(self, station: str) -> None:
        self.map.ring([station] if station else [])
        self.session.told.emit(self.label_of(station))
