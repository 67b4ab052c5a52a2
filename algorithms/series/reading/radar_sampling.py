"""Which pixels of a radar raster stand for a station."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ...base.errors import InputError
from ...base.text import tr
from ...spatial.projection import WGS84, metric_crs, project_points
from ...spatial.raster import Raster, open_raster
from ...spatial.stations import Stations
from .radar_settings import RadarSettings, Statistic
from .read import files_in

_SUFFIXES = (".tif", ".tiff", ".asc", ".img", ".nc")
_MOST_POINTS = 5000
_MOST_PIXELS = 20_000_000  # in all the squares together


def raster_files(folder: Path) -> list[Path]:
    found = [path for path in files_in(folder) if path.suffix.lower() in _SUFFIXES]
    if not found:
        raise InputError(
            tr("The folder {path} holds no rasters ({suffixes}).", path=folder, suffixes=", ".join(_SUFFIXES))
        )
    return found


@dataclass(frozen=True)
class _Pixels:
    """The window that holds every station's square, and within it a row of pixels for each station."""

    corner: tuple[int, int]
    size: tuple[int, int]
    index: np.ndarray
    in_square: np.ndarray
    in_raster: np.ndarray


class Sampler:
    """A square is the pixels whose centres lie within half its side of the station's pixel, along rows and columns."""

    def __init__(self, stations: Stations, settings: RadarSettings) -> None:
        self.stations = stations
        self._settings = settings
        self._grid: object = None

    def pixels(self, name: str, raster: Raster, band: int) -> np.ndarray:
        """Return the values in each station's square, as (stations, pixels), with NaN for no data."""
        if self._grid != (grid := (raster.crs, tuple(raster.transform), raster.shape)):
            self._at = self._locate(name, raster)
            self._grid = grid
        (top, left) = self._at.corner
        (height, width) = self._at.size
        window = raster.read_part(band, (top, left), (height, width))
        if window.shape != (height, width):  # it was thinned
            window = raster.read(band)[top : top + height, left : left + width]
        values = window.ravel()[self._at.index].astype(float).round(5)  # 32 bits hold no more
        return np.where(self._at.in_raster & self._at.in_square & np.isfinite(values), values, np.nan)

    def summary(self, pixels: np.ndarray) -> np.ndarray:
        """Return each station's value; NaN if half or more of its square has no data."""
        known = (~np.isnan(pixels)).sum(axis=1)
        values = np.nan_to_num(pixels)
        largest = self._settings.statistic is Statistic.LARGEST
        value = values.max(axis=1) if largest else values.sum(axis=1) / np.maximum(known, 1)
        return np.where(2 * known > self._at.in_square.sum(axis=1), value, np.nan)

    def _locate(self, name: str, raster: Raster) -> _Pixels:
        _require_georeference(name, raster)
        origin, size = np.array(raster.transform)[[[3, 0], [5, 1]]]
        with np.errstate(invalid="ignore"):
            place = (project_points(self.stations.xy, self.stations.crs, raster.crs)[:, ::-1] - origin) / size
        inside = ((place >= 0) & (place < raster.shape)).all(axis=1)
        if not inside.any():
            raise InputError(tr("No station lies on {name}. Check the coordinate systems of both.", name=name))
        centre = np.where(inside[:, None], place, place[inside][0]).astype(np.int64)
        reach = (self._settings.square.value / 2 / _pixel_sides_m(raster, centre, self.stations.crs) * 1.01).astype(int)
        rows, columns = 2 * reach.max(axis=0) + 1
        if int(rows) * int(columns) * len(centre) > _MOST_PIXELS:
            raise InputError(
                tr("{name} has pixels too small for such a square. Take the pixel alone (SQUARE).", name=name)
            )
        offsets = np.indices((rows, columns)).reshape(2, -1).T - reach.max(axis=0)
        wanted = centre[:, None] + offsets
        held = np.clip(wanted, 0, np.array(raster.shape) - 1)
        corner = held.min(axis=(0, 1))
        height, width = held.max(axis=(0, 1)) - corner + 1
        return _Pixels(
            (int(corner[0]), int(corner[1])),
            (int(height), int(width)),
            (held - corner) @ [width, 1],
            (np.abs(offsets) <= reach[:, None]).all(axis=2),
            (wanted == held).all(axis=2) & inside[:, None],
        )


def _require_georeference(name: str, raster: Raster) -> None:
    if not raster.crs:
        raise InputError(tr("{name} has no coordinate system. Give the layer one.", name=name))
    if raster.transform[2] or raster.transform[4]:
        raise InputError(tr("{name} is rotated. Warp it so that north is up.", name=name))


def _centres(raster: Raster, pixels: np.ndarray) -> np.ndarray:
    """Return the x and y of pixels given as row and column."""
    origin, size = np.array(raster.transform)[[[0, 3], [1, 5]]]
    return origin + size * (pixels[:, ::-1] + 0.5)


def _pixel_sides_m(raster: Raster, pixels: np.ndarray, crs: str) -> np.ndarray:
    """Return the height and width on the ground of each of these pixels."""
    here, below, beside = (
        project_points(_centres(raster, pixels + each), raster.crs, crs) for each in ([0, 0], [1, 0], [0, 1])
    )
    return np.column_stack([np.hypot(*(below - here).T), np.hypot(*(beside - here).T)])


def lattice(path: Path, spacing_m: float) -> Stations:
    """Return points at the centres of pixels about `spacing_m` apart, named by row and column."""
    with open_raster(path) as raster:
        _require_georeference(path.name, raster)
        middle = np.array([raster.shape]) // 2
        crs = metric_crs(project_points(_centres(raster, middle), raster.crs, WGS84), "", [raster.crs])
        stride = np.maximum(np.round(spacing_m / _pixel_sides_m(raster, middle, crs)[0]), 1).astype(int)
        rows, columns = (np.arange((side - 1) % each // 2, side, each) for side, each in zip(raster.shape, stride))
        if len(rows) * len(columns) > _MOST_POINTS:
            raise InputError(
                tr(
                    "That would make {count} points; the most is {most}. Raise 'Spacing' (SPACING).",
                    count=len(rows) * len(columns),
                    most=_MOST_POINTS,
                )
            )
        pixels = np.stack(np.meshgrid(rows, columns, indexing="ij"), axis=-1).reshape(-1, 2)
        ids = np.array([f"r{row}c{column}" for row, column in pixels], dtype=object)
        return Stations(ids, ids, _centres(raster, pixels), raster.crs).projected(crs)
