"""A raster, such as a DEM, read as a covariate."""

from __future__ import annotations

import itertools
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from scipy.ndimage import map_coordinates

from ..base.errors import InputError
from ..base.feedback import SILENT, Feedback
from ..base.text import tr
from .projection import WGS84, project_points
from .raster import open_raster

# Rain follows the lie of the land, not the nearest slope: a place's value is the mean of 3 x 3 points over 5 km.
_OFFSETS_M = np.array(list(itertools.product((-5000 / 3, 0, 5000 / 3), repeat=2)))
_BLOCK_POINTS = 20_000


@dataclass(frozen=True)
class RasterCovariate:
    """`crs` overrides the file's own. A raster without any is taken as WGS 84 if its extent allows."""

    path: Path
    crs: str = ""
    feedback: Feedback = SILENT

    def __call__(self, xy: np.ndarray, crs: str) -> np.ndarray:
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
        position = ((pixel[inside] - first) * picture.shape / size - 0.5).T
        total, weight = np.zeros((2, len(pixel)))
        total[inside] = map_coordinates(np.nan_to_num(picture), position, order=1, mode="nearest")
        weight[inside] = map_coordinates(np.isfinite(picture).astype(np.float32), position, order=1, mode="nearest")
        total, weight = (each.reshape(len(xy), -1).sum(axis=1) for each in (total, weight))
        return np.where(weight > 0, total / np.maximum(weight, 1e-12), np.nan)
