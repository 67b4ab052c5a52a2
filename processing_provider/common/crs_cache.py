"""A guard against QGIS's loss of coordinate systems.

QGIS caches each CRS, whose definition belongs to the thread that first used it. When that thread ends, as an idle one
does after 30 s, the cached CRS still calls itself valid but is empty: layers are written without it, and nothing is
transformed to or from it. QGIS 3.22 and 3.40 both do this.
"""

from __future__ import annotations

from typing import Any

from qgis.core import QgsApplication
from qgis.PyQt.QtCore import QThreadPool

from ...algorithms.base.errors import RainAtlasError
from ...algorithms.base.text import tr


def task_pools() -> list[Any]:
    """List the pools whose threads run QGIS's tasks. Newer versions give the task manager one of its own."""
    return [QThreadPool.globalInstance(), *QgsApplication.taskManager().findChildren(QThreadPool)]


def keep_task_threads() -> None:
    """Let idle threads wait for as long as QGIS runs."""
    for pool in task_pools():
        pool.setExpiryTimeout(-1)


def require_defined(crs: Any) -> None:
    """Refuse a CRS that was emptied all the same, by the end of some script's own thread."""
    if crs.isValid() and not crs.toWkt():
        raise RainAtlasError(
            tr(
                "QGIS has lost the definition of the coordinate system '{name}'. Save the project and start QGIS "
                "again.",
                name=crs.description() or crs.authid(),
            )
        )
