"""Which of the project's atlases the dock reads, and a way to keep a temporary one."""

from __future__ import annotations

import shutil
from pathlib import Path
from typing import Any

from qgis.core import QgsDataProvider, QgsProject, QgsRasterLayer
from qgis.PyQt.QtCore import QSignalBlocker, QTimer, pyqtSignal
from qgis.PyQt.QtWidgets import QMenu, QToolButton, QWidget

from ..algorithms.atlas.atlas_file import read_atlas
from ..algorithms.atlas.header import is_atlas
from ..algorithms.atlas.model import Atlas
from ..algorithms.base.errors import InputError
from ..algorithms.base.staging import Staging, writing
from ..algorithms.base.text import tr
from ..processing_provider.common.atlas_outputs import atlas_look, atlas_title
from ..processing_provider.common.loaded import is_temporary, with_layers_closed
from ..processing_provider.common.parameters import layer_files
from ..processing_provider.common.styles import lower_to_backdrop, save_style
from .compact import column, strip, tool_button
from .dialogs import open_manual
from .files import announce_saved, ask_open, ask_save
from .menu import open_dialog
from .widgets import WARNING_STYLE, Note, Options, button, reported

HELD = "official"  # stands for a layer's id, also in stored projects, when the atlas is no layer
_GEOTIFF = "GeoTIFF (*.tif *.tiff)"


class AtlasPicker(QWidget):
    """`ways_in` holds the ways to get an atlas as buttons, for the dock to show while it has none."""

    changed = pyqtSignal()

    def __init__(self) -> None:
        super().__init__()
        self._project = QgsProject.instance()
        self._known: dict[tuple[Path, int], bool] = {}
        self._paths: dict[str, Path] = {}
        self._held: tuple[Path, str] | None = None
        self._read: tuple[tuple[Path, int], Atlas] | None = None
        self.layers = Options({})
        self.layers.activated.connect(self._chosen)
        ways = {
            tr("Open an atlas…"): self._ask_for_file,
            tr("Import a published table…"): lambda: open_dialog("importatlas"),
            tr("Build the demo atlas…"): lambda: open_dialog("demo"),
        }
        buttons = {**ways, tr("Help"): lambda: open_manual(self)}
        self.ways_in, self.menu = QWidget(), QMenu(self)
        self.ways_in.setLayout(column(*(button(label, slot) for label, slot in buttons.items())))
        for label, slot in ways.items():
            self.menu.addAction(label, slot)
        self.menu.addAction(tr("Save the atlas as…"), self._ask_to_keep)
        more = tool_button(tr("Atlas") + "  ")
        more.setMenu(self.menu)
        more.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
        self.keep_button = tool_button(tr("Keep…"), tr("Save the atlas to a file of your own."))
        self.keep_button.clicked.connect(lambda: self._ask_to_keep())
        note = Note(WARNING_STYLE + "; padding: 1px")
        note.say(tr("Temporary atlas: it goes when QGIS closes."))
        self.temporary = strip(note, self.keep_button, stretched=note)
        manual = tool_button("?", tr("Help"))
        manual.clicked.connect(lambda: open_manual(self))
        self.setLayout(column(strip(more, self.layers, manual, stretched=self.layers), self.temporary))
        self._replaced = QTimer(self, singleShot=True, interval=0, timeout=self._file_replaced)
        self._project.layersAdded.connect(self._added)
        self._project.layersRemoved.connect(self._rescan)
        self._added(self._project.mapLayers().values())

    def release(self) -> None:
        self._project.layersAdded.disconnect(self._added)
        self._project.layersRemoved.disconnect(self._rescan)

    @property
    def path(self) -> Path | None:
        return self._paths.get(self.layers.value())

    @property
    def layer_ids(self) -> list[str]:
        return list(self._paths)

    @property
    def name(self) -> str:
        """What the report calls the atlas: its content, and its file if that is the user's own."""
        atlas, path = self.atlas(), self.path
        if atlas is None or path is None:
            return ""
        return atlas_title(atlas) + (f" ({path.name})" if self._is_users(path) else "")

    def atlas(self) -> Atlas | None:
        """Give the chosen atlas, read again whenever its file has been replaced."""
        if self.path is None:
            self._read = None
            return None
        version = _version(self.path)
        if self._read is None or self._read[0] != version:
            self._read = version, read_atlas(self.path)
        return self._read[1]

    def choose(self, layer_id: str) -> None:
        self.layers.setValue(layer_id)
        self._show_state()

    def open(self, path: Path) -> None:
        """Add an atlas file to the project, below the layers that it would hide, and choose it."""
        atlas = read_atlas(path)
        chosen = next((layer for layer, known in self._paths.items() if known.resolve() == path.resolve()), None)
        if chosen is None:
            layer = QgsRasterLayer(str(path), path.stem, "gdal", QgsRasterLayer.LayerOptions(loadDefaultStyle=False))
            if not layer.isValid():
                raise InputError(tr("There is no file {path}.", path=path))
            atlas_look(atlas).apply(layer)
            self._project.addMapLayer(layer, False)
            self._project.layerTreeRoot().insertLayer(0, layer)
            lower_to_backdrop(layer.id())
            chosen = layer.id()
        self.layers.setValue(chosen)
        self._chosen()

    def hold(self, path: Path | None, name: str = "") -> None:
        """Choose an attachment of the project, in place of the last one, or with None let go of that.

        It is not made a layer, because QGIS would warn on closing that the layer is temporary and will be lost.
        """
        before = self.path, self.layers.value()
        self._held = None if path is None else (path, name)
        self._rescan(prefer=[HELD])
        if self.path != before[0] and self.layers.value() == before[1]:
            self.changed.emit()

    def keep(self, target: Path) -> None:
        """Copy the chosen atlas to a file, and point its layer there. QGIS's own Save As would lose its header."""
        atlas, source, layer = self.atlas(), self.path, self._project.mapLayer(self.layers.value() or "")
        if atlas is None or source is None or target.resolve() == source.resolve():
            return
        with Staging([source], with_layers_closed) as staging:
            draft = staging.draft(target)
            with writing(target):
                shutil.copyfile(source, draft)
            save_style(draft, atlas_look(atlas))
        if layer is None:
            self.open(target)
            return
        layer.setDataSource(str(target), layer.name(), "gdal", QgsDataProvider.ProviderOptions())
        self._project.setDirty(True)
        self._file_replaced()

    def _ask_for_file(self) -> None:
        path = ask_open(self, tr("Open an atlas"), _GEOTIFF)
        if path is not None:
            with reported():
                self.open(path)

    def _ask_to_keep(self) -> None:
        path = ask_save(self, "atlas", _GEOTIFF) if self.path else None
        if path is not None:
            with reported():
                self.keep(path)
                announce_saved(path)

    def _added(self, layers: Any) -> None:
        rasters = [layer for layer in layers if isinstance(layer, QgsRasterLayer)]
        for layer in rasters:
            for signal in (layer.dataChanged, layer.dataSourceChanged, layer.nameChanged):
                signal.connect(self._layer_changed)
        self._rescan(prefer=[layer.id() for layer in rasters])

    def _layer_changed(self) -> None:
        self._replaced.start()

    def _file_replaced(self) -> None:
        self._rescan()
        self.changed.emit()

    def _rescan(self, *_: Any, prefer: Any = ()) -> None:
        before, names = self.layers.value(), {}
        self._paths = {}
        for layer in self._project.mapLayers().values():
            for path in layer_files(layer) if isinstance(layer, QgsRasterLayer) else []:
                if path.suffix.lower() in (".tif", ".tiff") and self._is_atlas(path):
                    self._paths[layer.id()] = path
                    content = layer.name().partition(" (")[0]  # without the rain of the layer's own map
                    names[layer.id()] = f"{path.name}: {content}" if self._is_users(path) else content
        if self._held is not None:
            self._paths[HELD], names[HELD] = self._held
        with QSignalBlocker(self.layers):
            self.layers.offer(names)
            self.layers.setValue(next((each for each in prefer if each in names), before))
        self._show_state()
        if self.layers.value() != before:
            self.changed.emit()

    def _chosen(self, *_: Any) -> None:
        self._show_state()
        self.changed.emit()

    def _show_state(self) -> None:
        path = self.path
        self.layers.setToolTip(str(path or ""))
        self.temporary.setVisible(path is not None and is_temporary(path))

    def _is_users(self, path: Path) -> bool:
        """Tell a file that the user named from a temporary one and from one that is kept inside the project."""
        return not is_temporary(path) and path not in map(Path, self._project.attachedFiles())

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
