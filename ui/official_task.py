"""One fetch of official design rain, on a thread of QGIS's task manager."""

from __future__ import annotations

import importlib
import traceback
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, ClassVar

from qgis.core import QgsApplication, QgsMessageLog, QgsProcessingUtils, QgsTask

from ..algorithms.atlas.atlas_file import write_atlas
from ..algorithms.base.errors import Cancelled, RainAtlasError
from ..algorithms.base.feedback import Feedback
from ..algorithms.base.text import tr
from ..algorithms.services.atlases import fetch_atlas
from ..algorithms.services.client import Client
from ..algorithms.services.sources import AtlasSource, about
from ..algorithms.spatial.projection import WGS84
from ..algorithms.spatial.raster import backend_name
from ..processing_provider.common.network import qgis_network
from ..processing_provider.common.service_inputs import saved_server


class FetchTask(QgsTask):
    """Make one only after the user has accepted the source's terms. `shapes` are in degrees."""

    _running: ClassVar[set[FetchTask]] = set()  # QGIS does not keep the Python half of a task alive

    def __init__(self, source: AtlasSource, shapes: Sequence[Any], on_end: Callable[[FetchTask], None]) -> None:
        super().__init__(tr("Fetching {source}", source=about(source).title), QgsTask.Flag.CanCancel)
        self.source = source
        self.shapes = shapes
        self.path = Path(QgsProcessingUtils.generateTempFilename("official.tif"))
        self.succeeded = False
        self.problem = ""
        self._server = saved_server()
        self._on_end: Callable[[FetchTask], None] | None = on_end

    def start(self) -> None:
        # A compiled library is first imported on the main thread.
        importlib.import_module("rasterio" if backend_name() == "rasterio" else "osgeo.gdal")
        self._running.add(self)
        QgsApplication.taskManager().addTask(self)

    def abandon(self) -> None:
        """Stop, and tell no one."""
        self._on_end = None
        self.cancel()

    def run(self) -> bool:
        feedback = Feedback(
            on_progress=lambda share: self.setProgress(100 * share),
            is_cancelled=self.isCanceled,
        )
        try:
            client = Client(self.source, qgis_network, accept_terms=True, server=self._server, feedback=feedback)
            write_atlas(self.path, fetch_atlas(client, self.shapes, WGS84), feedback.part(1, 1))
            self.succeeded = True
        except Cancelled:
            pass
        except RainAtlasError as error:
            self.problem = str(error)
        except Exception as error:  # nothing may escape a task's thread
            QgsMessageLog.logMessage(traceback.format_exc(), "Rain Atlas")
            self.problem = tr("The fetch failed unexpectedly ({cause}). QGIS's log has the details.", cause=repr(error))
        return True  # the panel shows a refusal; QGIS would add a notice of its own

    def finished(self, _: bool) -> None:
        self._running.discard(self)
        if self._on_end is not None:
            self._on_end(self)
