"""Which of the project's atlases the dock reads."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from qgis.core import QgsProject, QgsRasterLayer
from qgis.PyQt.QtCore import QSignalBlocker, pyqtSignal
from qgis.PyQt.QtWidgets import QFileDialog, QVBoxLayout, QWidget

from ..algorithms.atlas.atlas_file import read_atlas
from ..algorithms.atlas.header import is_atlas
from ..algorithms.atlas.model import Atlas
from ..algorithms.base.errors import InputError
from ..algorithms.base.text import tr
from ..processing_provider.common.atlas_outputs import atlas_look
from ..processing_provider.common.parameters import layer_files
from .menu import open_dialog
from .widgets import Note, Options, button, reported, row


class AtlasPicker(QWidget):
    changed = pyqtSignal()

    def __init__(self) -> None:
        super().__init__()
        self._project = QgsProject.instance()
        self._known: dict[tuple[Path, int], bool] = {}
        self._paths: dict[str, Path] = {}
        self._read: tuple[tuple[Path, int], Atlas] | None = None
        self.layers = Options({})
        self.layers.activated.connect(lambda: self.changed.emit())
        self._empty = Note()
        self._others = [
            button(tr("Import a published table…"), lambda: open_dialog("importatlas")),
            button(tr("Build the demo atlas…"), lambda: open_dialog("demo")),
        ]
        line = row(self.layers, button(tr("Open an atlas…"), self._ask_for_file))
        line.setStretch(0, 1)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addWidget(self._empty)
        layout.addLayout(line)
        for other in self._others:
            layout.addWidget(other)
        self._project.layersAdded.connect(self._rescan)
        self._project.layersRemoved.connect(self._rescan)
        self._rescan()

    def release(self) -> None:
        self._project.layersAdded.disconnect(self._rescan)
        self._project.layersRemoved.disconnect(self._rescan)

    @property
    def path(self) -> Path | None:
        return self._paths.get(self.layers.value())

    def atlas(self) -> Atlas | None:
        """The chosen atlas, read again whenever its file has been replaced."""
        if self.path is None:
            self._read = None
            return None
        version = _version(self.path)
        if self._read is None or self._read[0] != version:
            self._read = version, read_atlas(self.path)
        return self._read[1]

    def open(self, path: Path) -> None:
        """Add an atlas file to the project, below the other layers if it would hide them, and choose it."""
        atlas = read_atlas(path)
        chosen = next((layer for layer, known in self._paths.items() if known.resolve() == path.resolve()), None)
        if chosen is None:
            layer = QgsRasterLayer(str(path), path.stem, "gdal", QgsRasterLayer.LayerOptions(loadDefaultStyle=False))
            if not layer.isValid():
                raise InputError(tr("There is no file {path}.", path=path))
            atlas_look(atlas).apply(layer)
            layer.renderer().setOpacity(0.6)
            tree = self._project.layerTreeRoot()
            vectors = [
                number
                for number, node in enumerate(tree.children())
                if not isinstance(getattr(node, "layer", lambda: None)(), QgsRasterLayer)
            ]
            self._project.addMapLayer(layer, False)
            tree.insertLayer(max(vectors, default=-1) + 1, layer)
            chosen = layer.id()
        self.layers.setValue(chosen)
        self.changed.emit()

    def _ask_for_file(self) -> None:
        name, _ = QFileDialog.getOpenFileName(
            self, tr("Open an atlas"), self._project.homePath(), "GeoTIFF (*.tif *.tiff)"
        )
        if name:
            with reported():
                self.open(Path(name))

    def _rescan(self, *_: Any) -> None:
        before, names = self.layers.value(), {}
        self._paths = {}
        for layer in self._project.mapLayers().values():
            for path in layer_files(layer) if isinstance(layer, QgsRasterLayer) else []:
                if path.suffix.lower() in (".tif", ".tiff") and self._is_atlas(path):
                    self._paths[layer.id()], names[layer.id()] = path, path.name
        with QSignalBlocker(self.layers):
            self.layers.offer(names)
            self.layers.setValue(before)
        self.layers.setVisible(bool(names))
        self._empty.say("" if names else tr("There is no atlas in this project yet."))
        for other in self._others:
            other.setVisible(not names)
        if self.layers.value() != before:
            self.changed.emit()

    def _is_atlas(self, path: Path) -> bool:
        version = _version(path)
        if version not in self._known:
            self._known[version] = is_atlas(path)
        return self._known[version]


def _version(path: Path) -> tuple[Path, int]:
    try:
        return path, path.stat().st_mtime_ns
    except OSError:
        return path, 0
