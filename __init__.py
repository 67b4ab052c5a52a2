"""Rain Atlas: design rainfall from rain-gauge records, as a QGIS plugin."""

from typing import Any


def classFactory(iface: Any) -> Any:
    """QGIS's entry point. The import is late so that `algorithms` can be used without QGIS."""
    from .plugin import RainAtlasPlugin

    return RainAtlasPlugin()
