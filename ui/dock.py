"""The dock: an atlas, places and a few choices in; design rain, flows, volumes and their report out."""

from __future__ import annotations

from dataclasses import replace
from html import escape

from qgis.core import QgsProject
from qgis.gui import QgsDockWidget
from qgis.PyQt.QtCore import pyqtSignal
from qgis.PyQt.QtWidgets import QWidget
from qgis.utils import iface

from ..algorithms.atlas.model import Atlas
from ..algorithms.base.errors import InputError, RainAtlasError
from ..algorithms.base.text import listing, tr
from ..algorithms.design.sheet import Comparison, Request, Sheet
from .answer_view import AnswerView
from .atlas_map import AtlasMap, Shown
from .atlas_picker import AtlasPicker
from .compact import Scroller, column, scale_font, strip
from .export_bar import ExportBar
from .exports import Exports
from .map_tools import Highlight
from .official import Official
from .official_store import is_kept
from .place import Place, typed_place
from .place_list import PlaceList
from .place_picker import PlacePicker
from .request_form import RequestForm
from .sizing_form import SizingForm
from .state import State
from .widgets import DANGER_STYLE, WARNING_STYLE, Note, reported


class Dock(QgsDockWidget):
    """`sheets` has one for each place, or none while anything is wrong. `offers` takes widgets that offer an atlas."""

    picked = pyqtSignal()  # the places have changed

    def __init__(self) -> None:
        super().__init__(tr("Design rain"), iface.mainWindow())
        self.setObjectName("RainAtlasDock")
        self._canvas = iface.mapCanvas()
        self.sheets: list[Sheet] = []
        self._fitted: Atlas | None = None
        self._compared: tuple[Atlas, str] | None = None
        self._is_open = False
        self._miss = ""  # why the last attempt to name a place failed
        self.atlases = AtlasPicker()
        self.picker = PlacePicker(self._canvas)
        self.place_list = PlaceList()
        self.form = RequestForm()
        self.sizing = SizingForm()
        self.view = AnswerView(self.form, self.sizing)
        self.highlight = Highlight(self._canvas)
        self.map = AtlasMap(lambda: self.atlases.layer_ids)
        self.bar = ExportBar(self.exports)
        self._lay_out()
        self.atlases.changed.connect(self._atlas_changed)
        self.picker.picked.connect(self.pick)
        self.picker.typed.connect(self._typed)
        self.picker.missed.connect(self._missed)
        self.picker.tool_changed.connect(self._show_hint)
        self.place_list.changed.connect(self._places_changed)
        self.place_list.chosen_changed.connect(self._chosen_changed)
        self.place_list.renamed.connect(self._changed)
        self.form.changed.connect(self._changed)
        self.sizing.changed.connect(self._changed)
        self.view.switched.connect(self._refresh)
        self.view.place_chosen.connect(self.place_list.choose)
        self.view.set_button.clicked.connect(lambda: self.bar.save_storm_set())
        self.bar.title_changed.connect(self._remember)
        self.openedStateChanged.connect(self._opened)
        iface.projectRead.connect(self._restore)
        QgsProject.instance().cleared.connect(self._restore)
        self._restore()
        self.official = Official(self)

    def release(self) -> None:
        """Leave nothing connected to QGIS, and nothing on its map."""
        self.openedStateChanged.disconnect(self._opened)
        iface.projectRead.disconnect(self._restore)
        QgsProject.instance().cleared.disconnect(self._restore)
        for part in (self.official, self.atlases, self.picker, self.highlight, self.map):
            part.release()

    @property
    def places(self) -> list[Place]:
        return self.place_list.places

    @property
    def sheet(self) -> Sheet | None:
        """That of the chosen place, or of the first if all are chosen."""
        return self.sheets[self.place_list.rows[0]] if self.sheets else None

    def pick(self, places: list[Place], adding: bool = False) -> None:
        self._miss = ""
        with reported():
            self.place_list.pick(places, adding)

    def compare_with(self, atlas: Atlas | None, title: str = "") -> None:
        """Show another atlas's rain beside the chosen one's, wherever it covers a place."""
        if atlas is not None and self._compared is None and self.view.views.value() == "matrix":
            self.view.views.setValue("details")
        self._compared = None if atlas is None else (atlas, title or atlas.source_name or tr("Official"))
        self._refresh()

    def exports(self) -> Exports:
        if not self.sheets or self.atlases.path is None:
            raise InputError(tr("Click a place on the map."))
        self.sizing.require_readable()
        atlases = self.atlases.layer_ids
        layers = [each for each in self._canvas.layers() if each is not self.map.layer and each.id() not in atlases]
        return Exports(self.sheets, self.atlases.path, self.atlases.name, layers)

    def _lay_out(self) -> None:
        self.synthetic = scale_font(Note(), 0.9)
        self.synthetic.setStyleSheet(self.synthetic.styleSheet() + f" Note {{{DANGER_STYLE}; padding: 1px 4px}}")
        self.hint, self.problem, self._no_atlas = Note(), Note(WARNING_STYLE), Note()
        self.offers = column()
        self._rain_row = strip(self.form.frequency, self.form.duration, stretched=self.form.frequency)
        layout = column(
            self.atlases,
            self.synthetic,
            self.picker,
            self.place_list,
            self.hint,
            self.problem,
            self.offers,
            self._rain_row,
            self.view,
            self._no_atlas,
            self.atlases.ways_in,
        )
        layout.setStretchFactor(self.view, 1000)
        layout.addStretch(1)
        self.scroll, whole = Scroller(layout, least_characters=52), QWidget()
        whole.setLayout(column(self.scroll, self.bar))
        whole.layout().setContentsMargins(4, 2, 4, 3)
        self.setWidget(whole)

    def _restore(self) -> None:
        state = State.read()
        self.atlases.choose(state.atlas_layer)
        self.form.set_values(state.choices)
        self.bar.title_block = state.title_block
        self._miss, self._fitted = "", None
        self.picker.coordinates.clear()
        self.place_list.restore(state.places)
        self._chosen_changed()

    def _places_changed(self) -> None:
        self._chosen_changed()
        self._remember()
        self.picked.emit()

    def _chosen_changed(self) -> None:
        self.sizing.edit([self.places[row] for row in self.place_list.rows])
        self._refresh()

    def _changed(self) -> None:
        self._refresh()
        if self.places:
            self._remember()

    def _remember(self) -> None:
        State(self.atlases.layers.value() or "", self.places, self.form.values(), self.bar.title_block).write()

    def _atlas_changed(self) -> None:
        self._refresh()
        if self.places and self.atlases.path is not None:
            self._remember()

    def _opened(self, opened: bool) -> None:
        """An open dock is ready for a click, and a closed one leaves the map alone."""
        self._is_open = opened  # a dock that is closing does not count as hidden yet
        if not opened:
            self.picker.rest()
        elif self.picker.active is None:
            self.picker.use("point")
        self._refresh()

    def _refresh(self) -> None:
        atlas, blocker, problem = None, self._miss, ""
        self.sheets = []
        try:
            atlas = self.atlases.atlas()
            if atlas is not None:
                self._prepare(atlas)
        except RainAtlasError as error:
            blocker = str(error)
        answering = atlas is not None and bool(self.places) and not blocker
        try:
            if atlas is not None and answering:
                request = self.form.request()
                if self.view.is_sizing:
                    self.sizing.require_readable()
                self.sheets = [self._sheet(atlas, place, request) for place in self.places]
        except RainAtlasError as error:
            problem = str(error)
        chosen = [self.sheets[row] for row in self.place_list.rows] if self.sheets else []
        self.view.show_sheets(chosen, problem)
        self._show_parts(atlas, answering, blocker)
        self._show_on_map(atlas, chosen)

    def _prepare(self, atlas: Atlas) -> None:
        """Suit the form to the atlas, and refuse places that lie outside it."""
        if atlas is not self._fitted:
            self._fitted = atlas
            self.form.fit(atlas)
        outside = [place.title for place in self.places if not place.located(atlas)[1].covered_share[0]]
        if outside and is_kept(self.atlases.path):
            raise InputError(tr("The official rain for this place has not been fetched."))
        if outside and len(self.places) > 1:
            raise InputError(tr("Outside the atlas: {places}. Ctrl-click to leave one out.", places=listing(outside)))
        if outside:
            raise InputError(tr("This place is outside the atlas."))

    def _sheet(self, atlas: Atlas, place: Place, request: Request) -> Sheet:
        sheet = Sheet(atlas, *place.located(atlas), request, place.inputs, place.name, place.position)
        if self._compared is not None:
            other, title = self._compared
            _, catchment = place.located(other)
            if catchment.covered_share[0]:
                return replace(sheet, comparison=Comparison(title, other, catchment))
        return sheet

    def _show_parts(self, atlas: Atlas | None, answering: bool, blocker: str) -> None:
        has_atlas, is_synthetic = self.atlases.path is not None, atlas and atlas.provenance.origin.synthetic
        self.atlases.setVisible(has_atlas)
        self.atlases.ways_in.setVisible(not has_atlas)
        self._no_atlas.say("" if has_atlas else "\n" + tr("There is no atlas in this project yet."))
        self.synthetic.say(tr("Synthetic atlas, not for design") if is_synthetic else "")
        self._show_hint()
        self.problem.say(blocker)
        self._rain_row.setVisible(atlas is not None)
        self.form.duration.setVisible(not (self.view.is_sizing and self.sheets))
        self.view.setVisible(answering)
        self.bar.setVisible(answering)
        self.bar.setEnabled(bool(self.sheets))

    def _show_hint(self) -> None:
        self.hint.say("" if self.places else self.picker.hint)

    def _show_on_map(self, atlas: Atlas | None, chosen: list[Sheet]) -> None:
        if not self._is_open:
            self.highlight.show([], [], [])
            self.map.hide()
            return
        self.highlight.show(self.places, self.place_list.rows, chosen)
        if atlas is None:
            self.map.hide()
            return
        try:
            request = self.form.request()
            duration = self.view.shown_duration_min(chosen[0]) if len(chosen) == 1 else request.duration_min
            atlas.require([duration], [request.frequency_years])
        except InputError:
            return  # half-typed: the last map stays, and its legend says what it shows
        if request.rain.basis.value in atlas.surfaces:
            layer_id, surface = self.atlases.layers.value(), request.rain.basis.value
            self.map.show(atlas, Shown(layer_id, duration, request.frequency_years, request.quantity, surface))

    def _missed(self, problem: str, adding: bool = False) -> None:
        """The last answer goes, or it would be taken for that of the new click."""
        if adding:
            iface.messageBar().pushInfo("Rain Atlas", problem)
            return
        self._miss = problem
        self.place_list.pick([], adding=False)

    def _typed(self, text: str) -> None:
        try:
            place, position = typed_place(text, self._canvas.mapSettings().destinationCrs(), self.atlases.atlas())
        except RainAtlasError as error:
            self._missed(str(error))
            return
        self.pick([place])
        self.highlight.bring_into_view()
        tell = iface.messageBar().pushWarning if position.doubt else iface.messageBar().pushInfo
        tell("Rain Atlas", escape(position.doubt or position.words))
