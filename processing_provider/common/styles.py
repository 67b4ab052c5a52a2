"""How results look in a project."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any, ClassVar

import numpy as np
from qgis.core import (
    QgsColorRampShader,
    QgsFillSymbol,
    QgsGradientColorRamp,
    QgsGradientStop,
    QgsGraduatedSymbolRenderer,
    QgsMarkerSymbol,
    QgsProcessingLayerPostProcessorInterface,
    QgsRasterLayer,
    QgsRasterShader,
    QgsRendererRange,
    QgsSingleBandPseudoColorRenderer,
    QgsSingleSymbolRenderer,
    QgsSymbolLayerUtils,
)
from qgis.PyQt.QtGui import QColor

from ...algorithms.base.origin import Origin

_DRY_TO_WET = ("#ffffcc", "#a1dab4", "#41b6c4", "#2c7fb8", "#16246b")
_CLASSES = 9

Style = Callable[[Any], None]


@dataclass(frozen=True)
class Look:
    title: str
    origin: Origin = Origin()
    style: Style | None = None
    abstract: str = ""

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


def save_style(raster: Path, look: Look) -> None:
    layer = QgsRasterLayer(str(raster), "", "gdal", QgsRasterLayer.LayerOptions(loadDefaultStyle=False))
    look.apply(layer)
    layer.saveNamedStyle(str(raster.with_suffix(".qml")))
    del layer
    raster.with_name(raster.name + ".aux.xml").unlink(missing_ok=True)


def _classes(values: np.ndarray, unit: str) -> list[tuple[float, float, QColor, str]]:
    """Classes between round numbers, each with its colour and label."""
    low, high = float(np.nanmin(values)), float(np.nanmax(values))
    breaks = QgsSymbolLayerUtils.prettyBreaks(low, high, _CLASSES) if high - low > 1e-3 * high else []
    edges = [low, *(edge for edge in breaks if low + 1e-3 * high < edge < high - 1e-3 * high), high]
    stops = [
        QgsGradientStop(index / (len(_DRY_TO_WET) - 1), QColor(colour)) for index, colour in enumerate(_DRY_TO_WET)
    ]
    ramp = QgsGradientColorRamp(stops[0].color, stops[-1].color, False, stops[1:-1])
    return [
        (start, end, ramp.color(index / max(len(edges) - 2, 1)), f"{start:.4g} – {end:.4g} {unit}")
        for index, (start, end) in enumerate(zip(edges, edges[1:]))
    ]


def raster_classes(values: np.ndarray, unit: str) -> Style:
    """The first band in classes from dry to wet."""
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


def error_classes(column: str) -> Style:
    """Markers from red, where a percentage is well below 0, to blue."""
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
