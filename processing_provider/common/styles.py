"""How results look in a project."""

from __future__ import annotations

import functools
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, ClassVar

import numpy as np
from qgis.core import (
    QgsColorRampShader,
    QgsFillSymbol,
    QgsGradientColorRamp,
    QgsGradientStop,
    QgsGraduatedSymbolRenderer,
    QgsLayerTree,
    QgsMarkerSymbol,
    QgsPalLayerSettings,
    QgsProcessingLayerPostProcessorInterface,
    QgsProject,
    QgsRasterLayer,
    QgsRasterShader,
    QgsRendererRange,
    QgsSingleBandPseudoColorRenderer,
    QgsSingleSymbolRenderer,
    QgsSymbol,
    QgsSymbolLayerUtils,
    QgsTextFormat,
    QgsVectorLayer,
    QgsVectorLayerSimpleLabeling,
    QgsWkbTypes,
)
from qgis.PyQt.QtCore import QTimer
from qgis.PyQt.QtGui import QColor

from ...algorithms.base.origin import Origin
from ...algorithms.base.text import tr, with_decimal_mark
from .fields import alias_of, dress_fields

_DRY_TO_WET = ("#ffffcc", "#a1dab4", "#41b6c4", "#2c7fb8", "#16246b")
_CLASSES, _RESULT_CLASSES = 9, 4  # roughly: the breaks are rounded

Style = Callable[[Any], None]


@dataclass(frozen=True)
class Look:
    title: str
    origin: Origin = Origin()
    style: Style | None = None
    abstract: str = ""
    backdrop: bool = False  # it covers the map, and so belongs below points and outlines
    hidden: bool = False  # it is loaded unticked
    properties: Mapping[str, str] = field(default_factory=dict)  # the layer's custom ones

    @property
    def name(self) -> str:
        return self.origin.mark(self.title)

    def apply(self, layer: Any) -> None:
        layer.setName(self.name)
        metadata = layer.metadata()
        metadata.setTitle(self.name)
        metadata.setAbstract(self.abstract)
        metadata.setRights([self.origin.credit] if self.origin.credit else [])
        layer.setMetadata(metadata)
        for key, value in self.properties.items():
            layer.setCustomProperty(key, value)
        if isinstance(layer, QgsVectorLayer):
            dress_fields(layer)
        if self.style is not None:
            self.style(layer)


class Styler(QgsProcessingLayerPostProcessorInterface):
    """Applies a look on the main thread, once the layer is in the project."""

    _waiting: ClassVar[list[Styler]] = []  # QGIS does not keep the Python half of the object alive

    def __init__(self, look: Look) -> None:
        super().__init__()
        self._look = look

    @classmethod
    def kept(cls, look: Look) -> Styler:
        from qgis.PyQt import sip

        cls._waiting[:] = [*(styler for styler in cls._waiting if not sip.isdeleted(styler)), cls(look)]
        return cls._waiting[-1]

    def postProcessLayer(self, layer: Any, context: Any, feedback: Any) -> None:
        self._look.apply(layer)
        layer.triggerRepaint()
        if self._look.backdrop:  # later, once the run's other layers are in the legend too
            QTimer.singleShot(0, functools.partial(lower_to_backdrop, layer.id(), self._look.hidden))


def lower_to_backdrop(layer_id: str, hidden: bool = False) -> None:
    """Move a layer of the project below the vector layers of its group, but not below a base map."""
    node = QgsProject.instance().layerTreeRoot().findLayer(layer_id)
    if node is None:
        return
    group = node.parent()
    if hidden:
        node.setItemVisibilityChecked(False)
        node.setExpanded(False)
    siblings = group.children()
    last = max((number for number, each in enumerate(siblings) if _has_vectors(each)), default=-1)
    if last > siblings.index(node):
        group.insertChildNode(last + 1, node.clone())
        group.removeChildNode(node)


def _has_vectors(node: Any) -> bool:
    leaves = node.findLayers() if QgsLayerTree.isGroup(node) else [node]
    return any(isinstance(each.layer(), QgsVectorLayer) and each.layer().isSpatial() for each in leaves)


def save_style(raster: Path, look: Look) -> None:
    layer = QgsRasterLayer(str(raster), "", "gdal", QgsRasterLayer.LayerOptions(loadDefaultStyle=False))
    look.apply(layer)
    layer.saveNamedStyle(str(raster.with_suffix(".qml")))
    del layer
    raster.with_name(raster.name + ".aux.xml").unlink(missing_ok=True)


def _classes(values: np.ndarray, unit: str, count: int = _CLASSES) -> list[tuple[float, float, QColor, str]]:
    """Make classes between round numbers, each with its colour and label."""
    low, high = float(np.nanmin(values)), float(np.nanmax(values))
    breaks = QgsSymbolLayerUtils.prettyBreaks(low, high, count) if high - low > 1e-3 * high else []
    edges = [low, *(edge for edge in breaks if low + 1e-3 * high < edge < high - 1e-3 * high), high]
    stops = [
        QgsGradientStop(index / (len(_DRY_TO_WET) - 1), QColor(colour)) for index, colour in enumerate(_DRY_TO_WET)
    ]
    ramp = QgsGradientColorRamp(stops[0].color, stops[-1].color, False, stops[1:-1])
    return [
        (start, end, ramp.color(index / max(len(edges) - 2, 1)), _span(start, end, unit))
        for index, (start, end) in enumerate(zip(edges, edges[1:]))
    ]


def _span(start: float, end: float, unit: str) -> str:
    ends = dict.fromkeys(with_decimal_mark(f"{float(f'{each:.4g}'):.10g}") for each in (start, end))
    return f"{' – '.join(ends)} {unit}"


def raster_classes(values: np.ndarray, unit: str, opacity: float = 1) -> Style:
    """Colour the first band in classes from dry to wet."""
    classes = _classes(values, unit)

    def style(layer: Any) -> None:
        items = [QgsColorRampShader.ColorRampItem(end, colour, label) for _, end, colour, label in classes]
        items[-1].value = float("inf")
        ramp = QgsColorRampShader(classes[0][0], classes[-1][1], None, QgsColorRampShader.Type.Discrete)
        ramp.setColorRampItemList(items)
        shader = QgsRasterShader()
        shader.setRasterShaderFunction(ramp)
        renderer = QgsSingleBandPseudoColorRenderer(layer.dataProvider(), 1, shader)
        renderer.setClassificationMin(classes[0][0])
        renderer.setClassificationMax(classes[-1][1])
        renderer.setOpacity(opacity)
        layer.setRenderer(renderer)

    return style


def polygon_classes(column: str, values: np.ndarray, unit: str) -> Style:
    classes = _classes(values, unit)

    def style(layer: Any) -> None:
        ranges = [
            QgsRendererRange(
                start,
                end,
                QgsFillSymbol.createSimple(
                    {"color": colour.name(), "outline_color": colour.name(), "outline_width": "0"}
                ),
                label,
            )
            for start, end, colour, label in classes
        ]
        # The field is rounded, and so may lie a little outside the extremes.
        ranges[0].setLowerValue(classes[0][0] - 0.01)
        ranges[-1].setUpperValue(classes[-1][1] + 0.01)
        layer.setRenderer(QgsGraduatedSymbolRenderer(column, ranges))

    return style


def result_symbols(column: str, values: np.ndarray) -> Style:
    """Colour and label points, lines or polygons by a result. Those without one are grey, not left out."""
    alias, decimals = alias_of(column)
    unit = alias.partition("[")[2].partition("]")[0]
    classes = _classes(values, unit, min(len(values), _RESULT_CLASSES)) if np.isfinite(values).any() else []

    def style(layer: Any) -> None:
        def symbol(colour: Any) -> Any:
            made = QgsSymbol.defaultSymbol(layer.geometryType())
            made.setColor(colour)
            if layer.geometryType() == QgsWkbTypes.GeometryType.PolygonGeometry:
                made.setOpacity(0.75)
            return made

        if not layer.isSpatial():
            return
        ranges = [QgsRendererRange(start, end, symbol(colour), label) for start, end, colour, label in classes]
        if ranges:
            ranges[0].setLowerValue(0)
            ranges[-1].setUpperValue(classes[-1][1] + 0.01)  # a text format rounds the values
        if np.isnan(values).any():
            ranges.append(QgsRendererRange(-2, -0.5, symbol(QColor("#bbbbbb")), tr("no result")))
        layer.setRenderer(QgsGraduatedSymbolRenderer(f'coalesce("{column}", -1)', ranges))
        labels, text = QgsPalLayerSettings(), QgsTextFormat()
        text.setSize(8)
        text.buffer().setEnabled(True)
        labels.setFormat(text)
        labels.fieldName, labels.isExpression = f"format_number(\"{column}\", {decimals}) || ' {unit}'", True
        layer.setLabeling(QgsVectorLayerSimpleLabeling(labels))
        layer.setLabelsEnabled(True)

    return style


def error_classes(column: str) -> Style:
    """Colour markers from red, where a percentage is well below 0, to blue."""
    classes = (
        (-100, -15, "#ca0020", "< -15 %"),
        (-15, -5, "#f4a582", "-15 … -5 %"),
        (-5, 5, "#f7f7f7", "-5 … 5 %"),
        (5, 15, "#92c5de", "5 … 15 %"),
        (15, 1e6, "#0571b0", "> 15 %"),
    )

    def style(layer: Any) -> None:
        ranges = [
            QgsRendererRange(low, high, QgsMarkerSymbol.createSimple({"color": colour, "size": "2.6"}), label)
            for low, high, colour, label in classes
        ]
        layer.setRenderer(QgsGraduatedSymbolRenderer(column, ranges))

    return style


def markers(colour: str) -> Style:
    def style(layer: Any) -> None:
        layer.setRenderer(
            QgsSingleSymbolRenderer(
                QgsMarkerSymbol.createSimple({"color": colour, "outline_color": "white", "size": "1.8"})
            )
        )

    return style
