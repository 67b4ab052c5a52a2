"""A raster, such as a DEM, read as a covariate."""

from __future__ import annotations

import itertools
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
from scipy.ndimage import map_coordinates

from ..base.errors import InputError
from ..base.feedback import SILENT, Feedback
from ..base.text import listing, tr
from .projection import WGS84, project_points
from .raster import open_raster

# Rain follows the lie of the land, not the nearest slope: a place's value is the mean of 3 x 3 points over 5 km.
_OFFSETS_M = np.array(list(itertools.product((-5000 / 3, 0, 5000 / 3), repeat=2)))
_BLOCK_POINTS = 20_000
_WIDEST_HOLE_M = 15_000  # a void in a DEM or a lake, but not a sea
_USUAL_CODES = np.array([-99999, -32768, -32767, -9999, -8888, -999.9, -999, 9999, 32767, 65535, 99999], np.float32)
_HUGE = 1e19  # the ends of the range of floats serve as codes too


@dataclass(frozen=True)
class RasterCovariate:
    """A raster's first band. `crs` overrides the file's own; without either, WGS 84 is assumed if the extent allows."""

    path: Path
    crs: str = ""
    feedback: Feedback = SILENT
    _named_codes: set[float] = field(default_factory=set, init=False, repr=False, compare=False)

    def __call__(self, xy: np.ndarray, crs: str) -> np.ndarray:
        """Return the mean over 5 km around each of the (n, 2) points; NaN where the raster has no data."""
        with open_raster(self.path) as raster:
            left, width, row_turn, top, column_turn, height = raster.transform
            in_degrees = (
                max(abs(left), abs(left + width * raster.shape[1])) <= 360
                and max(abs(top), abs(top + height * raster.shape[0])) <= 90
            )
            own = self.crs or raster.crs or (WGS84 if in_degrees else "")
            if not own or row_turn or column_turn:
                raise InputError(tr("{name} must have a coordinate system, and north at the top.", name=self.path.name))
            blocks = []
            for start in range(0, len(xy), _BLOCK_POINTS):
                self.feedback.check()
                blocks.append(
                    project_points((xy[start : start + _BLOCK_POINTS, None] + _OFFSETS_M).reshape(-1, 2), crs, own)
                )
            pixel = ((np.vstack(blocks) - [left, top]) / [width, height])[:, ::-1]
            inside = ((pixel >= 0) & (pixel <= raster.shape)).all(axis=1)
            if not inside.any():
                return np.full(len(xy), np.nan)
            first = np.maximum(pixel[inside].min(axis=0) - 1, 0).astype(int)
            size = np.minimum(pixel[inside].max(axis=0) + 2, raster.shape).astype(int) - first
            picture = raster.read_part(0, tuple(first), tuple(size))
        codes = no_data_codes(picture)
        picture[np.isin(picture, codes)] = np.nan
        unnamed = [f"{code:g}" for code in codes if code not in self._named_codes]
        self._named_codes.update(codes)
        if unnamed:
            self.feedback.warn(
                tr(
                    "{name}: {codes} is taken as a code for no data, although the file does not say so.",
                    name=self.path.name,
                    codes=listing(unnamed),
                )
            )
        around = pixel.reshape(len(xy), len(_OFFSETS_M), 2)[inside.reshape(len(xy), -1).any(axis=1)][0]
        pixels_per_m = np.nan_to_num(np.ptp(around, axis=0), posinf=0) / np.ptp(_OFFSETS_M) * picture.shape / size
        picture = with_holes_filled(picture, _WIDEST_HOLE_M * pixels_per_m)
        position = ((pixel[inside] - first) * picture.shape / size - 0.5).T
        total, weight = np.zeros((2, len(pixel)))
        total[inside] = map_coordinates(np.nan_to_num(picture), position, order=1, mode="nearest")
        weight[inside] = map_coordinates(np.isfinite(picture).astype(np.float32), position, order=1, mode="nearest")
        total, weight = (each.reshape(len(xy), -1).sum(axis=1) for each in (total, weight))
        return np.where(weight > 0, total / np.maximum(weight, 1e-12), np.nan)


def with_holes_filled(picture: np.ndarray, widest: np.ndarray) -> np.ndarray:
    """Interpolate linearly across gaps of up to `widest` (rows, columns), along both axes, and take the mean.

    Otherwise a place in a hole would take the value of whichever edge its 5 km happen to touch.

    >>> with_holes_filled(np.float32([[1, np.nan, np.nan, 4, np.nan]]), np.array([2, 2]))
    array([[ 1.,  2.,  3.,  4., nan]], dtype=float32)
    """
    missing = np.isnan(picture)
    if not missing.any():
        return picture
    total, count = np.zeros((2, *picture.shape), dtype=np.float32)
    for values, sums, counts, reach in ((picture.T, total.T, count.T, widest[0]), (picture, total, count, widest[1])):
        for line in np.flatnonzero(np.isnan(values).any(axis=1)):
            known = np.flatnonzero(~np.isnan(values[line]))
            gaps = np.diff(known) - 1
            if len(gaps):
                holes = known[0] + np.flatnonzero(np.repeat((gaps > 0) & (gaps <= reach), gaps + 1))
                sums[line, holes] += np.interp(holes, known, values[line, known])
                counts[line, holes] += 1
    return np.where(missing & (count > 0), total / np.maximum(count, 1), picture)


def no_data_codes(picture: np.ndarray) -> list[float]:
    """Find the values that stand for no data in a raster which does not declare them.

    A code is the raster's lowest or highest value. It is one of the usual codes, or it is repeated and stands apart
    from a varied rest: by a sixth of the rest's range, or as the only negative value, of -9 or less.

    >>> no_data_codes(np.float32([-9999, 120, 450, 3e38])), no_data_codes(np.float32([0, 0, 1, 1]))
    ([-9999.0, 3.0000000054977558e+38], [])
    """
    values = picture[~np.isnan(picture)]
    codes: list[float] = []
    while len(values):
        found = [value for value in {values.min(), values.max()} if _is_code(value, values)]
        if not found:
            break
        codes += map(float, found)
        values = values[~np.isin(values, found)]
    return sorted(codes)


def _is_code(value: float, values: np.ndarray) -> bool:
    if value in _USUAL_CODES or abs(value) > _HUGE:
        return True
    rest = values[values != value]
    if len(values) - len(rest) < 4 or len(np.unique(rest[:: len(rest) // 1000 + 1])) < 20:
        return False
    least, most = float(rest.min()), float(rest.max())
    return max(least - value, value - most) > (most - least) / 6 or (value <= -9 and least >= 0)
