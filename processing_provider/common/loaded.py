"""Replacing files that are loaded in the project.

Windows does not replace an open file, and elsewhere a layer would go on showing the old one. So the layers let go of
their files, and open them again afterwards. Layers belong to the main thread, and all that touches them runs there.
"""

from __future__ import annotations

import threading
from collections.abc import Callable, Sequence
from concurrent.futures import Future
from pathlib import Path
from typing import Any, TypeVar

from qgis.core import (
    QgsApplication,
    QgsDataProvider,
    QgsLayerMetadata,
    QgsProcessingUtils,
    QgsProject,
    QgsProviderRegistry,
    QgsRasterLayer,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QObject, QThread, pyqtSignal, pyqtSlot

from .parameters import layer_files

Result = TypeVar("Result")

# A script may block the main thread while it waits for the algorithm. The layers are then left alone.
_PATIENCE_S = 10
_unanswered = threading.Event()  # set while the main thread has not taken up the last request


class _Messenger(QObject):
    asked = pyqtSignal(object)
    replaced = pyqtSignal(str)  # a layer's id, after its file was replaced and opened again

    @pyqtSlot(object)
    def answer(self, request: Callable[[], None]) -> None:
        request()


messenger = _Messenger()
if QgsApplication.instance() is not None:
    messenger.moveToThread(QgsApplication.instance().thread())
messenger.asked.connect(messenger.answer)


def on_main_thread(action: Callable[[], Result], otherwise: Callable[[], Result]) -> Result:
    """Run `action` on the main thread and wait for it. If that thread does not answer, run `otherwise` here."""
    if QThread.currentThread() is messenger.thread():
        return action()
    if _unanswered.is_set():
        return otherwise()
    future: Future[Result] = Future()
    begun = threading.Event()

    def request() -> None:
        _unanswered.clear()
        if future.set_running_or_notify_cancel():
            begun.set()
            try:
                future.set_result(action())
            except Exception as error:
                future.set_exception(error)

    messenger.asked.emit(request)
    if not begun.wait(_PATIENCE_S):
        _unanswered.set()
        if future.cancel():
            return otherwise()
        _unanswered.clear()
    return future.result()


def is_temporary(path: Path) -> bool:
    """Tell whether a file lies in the folder that Processing empties when QGIS closes."""
    return Path(QgsProcessingUtils.tempFolder()).resolve() in path.resolve().parents


def layers_on(path: Path, table: str = "") -> list[Any]:
    """List the project's layers that show a file, or one table of it. For the main thread only."""
    return [
        layer
        for layer in QgsProject.instance().mapLayers().values()
        if isinstance(layer, (QgsRasterLayer, QgsVectorLayer))
        and path in (file.resolve() for file in layer_files(layer))
        and (not table or table_of_layer(layer).casefold() == table.casefold())
    ]


def table_of_layer(layer: Any) -> str:
    """Name the table of a GeoPackage that a layer shows."""
    if layer.providerType() != "ogr":
        return ""
    parts = QgsProviderRegistry.instance().decodeUri("ogr", layer.source())
    if parts.get("layerName"):
        return str(parts["layerName"])
    from osgeo import ogr

    package = ogr.Open(parts["path"])
    table = package.GetLayer(int(parts.get("layerId") or 0)) if package else None
    return str(table.GetName()) if table else ""


def with_layers_closed(paths: Sequence[Path], action: Callable[[], None]) -> None:
    """Run `action` while no layer of the project holds these files."""

    def closed() -> None:
        from qgis.utils import iface

        sources = {layer: layer.source() for path in paths for layer in layers_on(path)}
        if sources and iface is not None:
            iface.mapCanvas().waitWhileRendering()  # each drawing has the file open too
        try:
            for layer in sources:
                _point_at(layer, "")
            action()
        finally:
            for layer, source in sources.items():
                reopen(layer, source)

    on_main_thread(closed, action)


def reopen(layer: Any, source: str) -> None:
    _point_at(layer, source)
    layer.reload()
    layer.triggerRepaint()


def _point_at(layer: Any, source: str) -> None:
    metadata = QgsLayerMetadata(layer.metadata())  # newer QGIS would replace it by the file's, which has none
    layer.setDataSource(source, layer.name(), layer.providerType(), QgsDataProvider.ProviderOptions())
    layer.setMetadata(metadata)
