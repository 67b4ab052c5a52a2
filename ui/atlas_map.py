"""The map of the rain that the dock shows, drawn in the place of its atlas's layer."""

from __future__ import annotations

import contextlib
import itertools
import shutil
import tempfile
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from qgis.core import QgsLayerTreeLayer, QgsProject, QgsProjectDirtyBlocker, QgsRasterLayer
from qgis.PyQt.QtCore import QObject, QTimer
from qgis.utils import iface

from ..algorithms.atlas.atlas_file import depth_map, write_design_map
from ..algorithms.atlas.model import ESTIMATE, Atlas
from ..algorithms.base.text import tr
from ..algorithms.base.units import Quantity
from ..algorithms.design.figures import rain_label, unit_of
from ..processing_provider.common.styles import Look, raster_classes
from .widgets import reported

_AFTER_TYPING_MS = 300


@dataclass(frozen=True)
class Shown:
    layer_id: str
    duration_min: float
    frequency_years: float
    quantity: Quantity
    surface: str


class AtlasMap(QObject):
    """The map is a view, not data: its layer stands in the legend, but is neither in the project nor saved with it."""

    def __init__(self, atlas_ids: Callable[[], list[str]]) -> None:
        super().__init__()
        self._atlas_ids = atlas_ids
        self.layer: Any = None
        self._project = QgsProject.instance()
        self._wanted: tuple[Atlas, Shown] | None = None
        self._covered = ""  # the id of the atlas's layer, which is unticked meanwhile
        self._folder = Path(tempfile.mkdtemp(prefix="rainatlas-map-"))
        self._numbers = itertools.count()
        self._timer = QTimer(self, singleShot=True, interval=_AFTER_TYPING_MS, timeout=self._draw)
        self._project.writeProject.connect(self._leave_out)

    def show(self, atlas: Atlas, shown: Shown) -> None:
        if self._wanted is None or self._wanted[0] is not atlas or self._wanted[1] != shown:
            self._wanted = atlas, shown
            self._timer.start()

    def hide(self) -> None:
        self._timer.stop()
        self._wanted = None
        with self._only_looking():
            self._remove()

    def release(self) -> None:
        self.hide()
        self._project.writeProject.disconnect(self._leave_out)
        shutil.rmtree(self._folder, ignore_errors=True)

    def _node(self, layer_id: str) -> Any:
        return self._project.layerTreeRoot().findLayer(layer_id)

    def _draw(self) -> None:
        if self._wanted is None:
            return
        atlas, shown = self._wanted
        with reported(), self._only_looking():
            layer = self._new_layer(atlas, shown)
            self._remove()
            below = self._node(shown.layer_id)
            if below is not None:
                # Another atlas above the map would hide it, and one showing through would change its colours.
                nodes = self._project.layerTreeRoot().findLayers()
                atlases = [n for n in nodes if n is below or (n.layerId() in self._atlas_ids() and n.isVisible())]
                layer.renderer().setOpacity(below.layer().renderer().opacity() if len(atlases) == 1 else 1)
                self.layer, self._covered, node = layer, shown.layer_id, QgsLayerTreeLayer(layer)
                node.setItemVisibilityChecked(below.itemVisibilityChecked())
                group = atlases[0].parent()
                group.insertChildNode(group.children().index(atlases[0]), node)
                below.setItemVisibilityChecked(False)
                below.setExpanded(False)

    def _new_layer(self, atlas: Atlas, shown: Shown) -> Any:
        duration, frequency, quantity = shown.duration_min, shown.frequency_years, shown.quantity
        values = quantity.of(depth_map(atlas, duration, frequency, shown.surface), duration)
        path = self._folder / f"{next(self._numbers)}.tif"
        write_design_map(path, atlas, values, quantity.value, duration, frequency, shown.surface)
        layer = QgsRasterLayer(str(path), "", "gdal", QgsRasterLayer.LayerOptions(loadDefaultStyle=False))
        title = rain_label(duration, frequency)
        title += "" if shown.surface == ESTIMATE else ", " + atlas.bound_label(shown.surface)
        abstract = tr("The atlas's rain for the choices in the panel, without areal or climate factors.")
        Look(title, atlas.provenance.origin, raster_classes(values, unit_of(quantity)), abstract).apply(layer)
        return layer

    def _remove(self) -> None:
        if self.layer is None:
            return
        node, covered, path = self._node(self.layer.id()), self._node(self._covered), Path(self.layer.source())
        if covered is not None and (node is None or node.itemVisibilityChecked()):
            covered.setItemVisibilityChecked(True)
        if node is not None:
            node.parent().removeChildNode(node)
        iface.layerTreeCanvasBridge().setCanvasLayers()  # the canvas must let go of the layer before it is deleted
        self.layer = None
        with contextlib.suppress(OSError):  # Windows keeps a file that is still being drawn; it goes with the folder
            path.unlink()

    @contextlib.contextmanager
    def _only_looking(self) -> Iterator[None]:
        """Keep changes of the legend from marking the project as unsaved."""
        blocker = QgsProjectDirtyBlocker(self._project)
        try:
            yield
            iface.layerTreeCanvasBridge().setCanvasLayers()
        finally:
            del blocker

    def _leave_out(self, document: Any) -> None:
        """Save the legend as it would be without the map."""
        own = self._node(self.layer.id()) if self.layer is not None else None
        if own is None:
            return
        nodes = document.elementsByTagName("layer-tree-layer")
        for element in [nodes.at(number).toElement() for number in range(nodes.count())]:
            if element.attribute("id") == self.layer.id():
                element.parentNode().removeChild(element)
            elif element.attribute("id") == self._covered and own.itemVisibilityChecked():
                element.setAttribute("checked", "Qt::Checked")
