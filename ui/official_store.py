"""Fetched atlases, kept as attachments of the project so that it opens without a network.

QGIS stores attachments inside a .qgz, and in a zip beside a .qgs. Each is an ordinary atlas file.
"""

from __future__ import annotations

import contextlib
import shutil
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from qgis.core import QgsProject

from ..algorithms.atlas.atlas_file import read_atlas
from ..algorithms.atlas.model import Atlas
from ..algorithms.base.errors import InputError
from ..algorithms.base.staging import write_failure, writing
from ..algorithms.base.text import tr
from ..algorithms.design.catchments import WHOLLY_COVERED, locate
from ..algorithms.services.atlases import FetchRecord, extent_of
from ..algorithms.spatial.grid import Grid
from ..algorithms.spatial.overlap import overlap
from ..algorithms.spatial.projection import WGS84
from ..algorithms.spatial.raster import open_raster

_ENDING = "official-rain.tif"  # stored projects are searched for this name


@dataclass(frozen=True)
class Kept:
    path: Path
    atlas: Atlas
    record: FetchRecord


def is_kept(path: Path | None) -> bool:
    return path is not None and path.resolve() in _paths()


def _paths() -> list[Path]:
    attached = (Path(name).resolve() for name in QgsProject.instance().attachedFiles())
    return [path for path in attached if path.name.endswith(_ENDING)]


class Store:
    def __init__(self) -> None:
        self._grids: dict[Path, Grid] = {}
        self._read: dict[Path, Kept] = {}

    def forget(self) -> None:
        self._grids.clear()
        self._read.clear()

    def keep(self, fetched: Path) -> None:
        project = QgsProject.instance()
        name = project.createAttachedFile(_ENDING)
        if not name:
            raise write_failure(Path(_ENDING), tr("the project's temporary folder is not available"))
        with writing(Path(name)):
            shutil.copyfile(fetched, name)
        project.setDirty(True)

    def find(self, places: Sequence[Any], first: Path | None = None) -> Kept | None:
        """An atlas that covers all the places, or that was fetched for just these. `first` is tried first."""
        extent = extent_of([place.shape_in(WGS84) for place in places])
        for path in sorted(_paths(), key=lambda path: first is None or path != first.resolve()):
            with contextlib.suppress(InputError):  # a damaged attachment is as good as none
                grid = self._grid(path)
                shapes = [place.shape_in(grid.crs) for place in places]
                if any(len(overlap(grid, shape)[0]) for shape in shapes):
                    kept = self._kept(path)
                    shares = locate(kept.atlas, shapes).covered_share
                    if (shares >= WHOLLY_COVERED).all() or (shares.any() and kept.record.extent == extent):
                        return kept
        return None

    def _grid(self, path: Path) -> Grid:
        """Read alone, since that is far quicker than reading the hundreds of bands of each atlas."""
        if path not in self._grids:
            with open_raster(path) as raster:
                self._grids[path] = raster.grid
        return self._grids[path]

    def _kept(self, path: Path) -> Kept:
        if path not in self._read:
            atlas = read_atlas(path)
            self._read[path] = Kept(path, atlas, FetchRecord.of(atlas))
        return self._read[path]
