"""The layers that were made together with an atlas, such as its cells and stations, and what a rebuild does to them.

For the main thread only.
"""

from __future__ import annotations

from pathlib import Path
from typing import Any

from qgis.core import QgsProject

from .loaded import is_temporary, reopen
from .parameters import layer_files

_ATLAS, _PART = "rainatlas/made_with", "rainatlas/part"


def properties(atlas: Path, part: str) -> dict[str, str]:
    """Return the custom properties by which a layer is known as this part of an atlas's GeoPackage."""
    return {_ATLAS: str(atlas), _PART: part}


def take_over(atlas: Path, part: str, source: str) -> None:
    """Point the temporary layers of an earlier build at the new source, so that rebuilds do not pile up layers."""
    for layer in _made_with(atlas):
        if (
            layer.customProperty(_PART) == part
            and not layer.isEditable()
            and any(map(is_temporary, layer_files(layer)))
        ):
            reopen(layer, source)


def outdated(atlas: Path, package: Path | None) -> list[str]:
    """Name the layers that came with an earlier build, now that the atlas has been made anew with this GeoPackage."""
    return [layer.name() for layer in _made_with(atlas) if package not in [*map(Path.resolve, layer_files(layer))]]


def _made_with(atlas: Path) -> list[Any]:
    return [each for each in QgsProject.instance().mapLayers().values() if each.customProperty(_ATLAS) == str(atlas)]
