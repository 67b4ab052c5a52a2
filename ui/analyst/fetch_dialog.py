"""What to ask of `fetchgauges`: a source, a region and the years."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from qgis.core import QgsFeatureRequest, QgsWkbTypes
from qgis.PyQt.QtCore import Qt, pyqtSignal
from qgis.PyQt.QtWidgets import QCheckBox, QDialog, QDialogButtonBox, QFormLayout

from ...algorithms.base.errors import InputError, RainAtlasError
from ...algorithms.base.text import tr
from ...algorithms.services.sources import GaugeSource, about
from ...algorithms.tables.values import column_key
from ...processing_provider import fetch_gauges as fetch
from ...processing_provider.common.service_inputs import ACCEPT_TERMS
from ..widgets import DANGER_STYLE, Note, NumberField, Options
from .base_map import world_layer
from .layer_sources import project_layers, save_layer, unused_path
from .page import plain_label


def _province_name(name: str) -> str:
    """QGIS's map has the German states in German, but the Polish provinces in English only."""
    return {
        "Greater Poland": tr("Greater Poland"),
        "Kuyavian-Pomeranian": tr("Kuyavian-Pomeranian"),
        "Lesser Poland": tr("Lesser Poland"),
        "Lower Silesian": tr("Lower Silesian"),
        "Lublin": tr("Lublin Province"),
        "Lubusz": tr("Lubusz"),
        "Łódź": tr("Łódź Province"),
        "Masovian": tr("Masovian"),
        "Opole": tr("Opole Province"),
        "Podlachian": tr("Podlachian"),
        "Pomeranian": tr("Pomeranian"),
        "Silesian": tr("Silesian"),
        "Subcarpathian": tr("Subcarpathian"),
        "Świętokrzyskie": tr("Świętokrzyskie"),
        "Warmian-Masurian": tr("Warmian-Masurian"),
        "West Pomeranian": tr("West Pomeranian"),
    }.get(name, name)


class FetchDialog(QDialog):
    asked = pyqtSignal(dict)  # the algorithm's parameters

    def __init__(self, parent: Any, folder: Path) -> None:
        super().__init__(parent, windowTitle=fetch.FetchGauges.TITLE)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self._folder = folder
        self.source = Options(fetch.SOURCE.options)
        self.area = Options({})
        self.years = [
            NumberField(each.limit, optional=True, name=each.label) for each in (fetch.FIRST_YEAR, fetch.LAST_YEAR)
        ]
        self.terms = plain_label()
        self.terms.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.accepted_terms = QCheckBox(ACCEPT_TERMS.label)
        self.problem = Note(DANGER_STYLE)
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Cancel, accepted=self.accept, rejected=self.reject)
        buttons.addButton(tr("Fetch"), QDialogButtonBox.ButtonRole.AcceptRole)
        layout = QFormLayout(self)
        layout.addRow(fetch.SOURCE.label, self.source)
        layout.addRow(fetch.BOUNDARY.label, self.area)
        layout.addRow("", plain_label(tr("The project's layers of polygons are listed too.")))
        for field, parameter in zip(self.years, (fetch.FIRST_YEAR, fetch.LAST_YEAR)):
            field.edit.setPlaceholderText(parameter.help)
            layout.addRow(parameter.label, field)
        for widget in (self.terms, self.accepted_terms, self.problem, buttons):
            layout.addRow(widget)
        self.source.currentIndexChanged.connect(self._show_source)
        self._show_source()
        self.resize(640, 320)

    def accept(self) -> None:
        try:
            values = self._values()
        except RainAtlasError as error:
            self.problem.say(str(error))
            return
        self.asked.emit(values)
        super().accept()

    def _show_source(self) -> None:
        """Offer the project's polygons, the regions of the source's country, and the whole of it."""
        source = about(self.source.value())
        areas: dict[tuple[Any, tuple[int, ...]], str] = {}
        for layer in project_layers(QgsWkbTypes.GeometryType.PolygonGeometry):
            areas[layer, ()] = layer.name()
            if layer.selectedFeatureCount():
                areas[layer, tuple(layer.selectedFeatureIds())] = tr(
                    "{layer}: the selected features", layer=layer.name()
                )
        regions = world_layer("states_provinces")
        in_country = QgsFeatureRequest().setFilterExpression(f"iso_a2 = '{source.country_codes[0]}'")
        names = (
            {each.id(): _province_name(str(each["name"])) for each in regions.getFeatures(in_country)}
            if regions.isValid()
            else {}
        )
        areas.update(
            {(regions, (each,)): names[each] for each in sorted(names, key=lambda each: column_key(names[each]))}
        )
        if names:
            areas[regions, tuple(names)] = tr("the whole country")
        self.area.offer({None: tr("Choose…"), **areas})
        self.terms.setText("\n\n".join(source.notice))
        self.accepted_terms.setChecked(False)

    def _values(self) -> dict[str, Any]:
        first_year, last_year = (field.value() for field in self.years)
        if self.area.value() is None:
            raise InputError(tr("Choose the area. For one of your own, add it to the project as a layer of polygons."))
        if not self.accepted_terms.isChecked():
            raise InputError(tr("Nothing is fetched until you accept the source's terms."))
        layer, features = self.area.value()
        folder = unused_path(self._folder, "gauges")
        chosen = layer.materialize(QgsFeatureRequest().setFilterFids(list(features))) if features else layer
        values = {
            fetch.SOURCE.name: list(GaugeSource).index(self.source.value()),
            fetch.BOUNDARY.name: save_layer(chosen, folder / "area.gpkg"),
            fetch.FIRST_YEAR.name: first_year,
            fetch.LAST_YEAR.name: last_year,
            ACCEPT_TERMS.name: True,
            fetch.OUTPUT.name: str(folder / "series"),
            fetch.OUTPUT_STATIONS.name: str(folder / "stations.gpkg"),
        }
        return {name: value for name, value in values.items() if value is not None}
