"""A variogram model: a nugget plus up to two structures, with shapes from gstools."""

from __future__ import annotations

import functools
import importlib
import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy.spatial.distance import cdist

from ..base.errors import RainAtlasError
from ..base.text import tr

MODELS = ("spherical", "exponential", "gaussian")


def load_gstools() -> Any:
    """Import gstools, which only building an atlas needs."""
    try:
        return importlib.import_module("gstools")
    except ImportError as error:
        raise RainAtlasError(tr("The Python package gstools cannot be imported: {cause}", cause=error)) from error


@functools.cache
def _model_of_range_one(model: str) -> Any:
    """The gstools model whose practical range is 1. Its `len_scale` is that only for the spherical one."""
    gstools = load_gstools()
    kind, rescale = {
        "spherical": (gstools.Spherical, 1.0),
        "exponential": (gstools.Exponential, 3.0),
        "gaussian": (gstools.Gaussian, math.sqrt(3.0)),
    }[model]
    return kind(dim=2, len_scale=1.0, rescale=rescale)


def correlation(model: str, ranges_apart: np.ndarray) -> np.ndarray:
    """The correlation at distances given in practical ranges: at 1 it is 0 (spherical) or 0.05 (the others)."""
    return np.asarray(_model_of_range_one(model).correlation(ranges_apart))


@dataclass(frozen=True)
class Structure:
    model: str
    range_m: float
    sill_mm2: float


@dataclass(frozen=True)
class Anisotropy:
    """Ranges hold along `azimuth_deg` (clockwise from grid north); across it they are `ratio` times as long."""

    azimuth_deg: float = 0.0
    ratio: float = 1.0

    def stretched(self, xy: np.ndarray) -> np.ndarray:
        """Coordinates in which ranges are the same in every direction."""
        if self.ratio == 1:
            return xy
        sine, cosine = math.sin(math.radians(self.azimuth_deg)), math.cos(math.radians(self.azimuth_deg))
        x, y = xy.T
        return np.column_stack([x * sine + y * cosine, (x * cosine - y * sine) / self.ratio])


@dataclass(frozen=True)
class Variogram:
    nugget_mm2: float
    structures: tuple[Structure, ...] = ()
    # Masked stations stay in the histogram, whose variance is then above the sill by this factor.
    # The simulation scales its kriging variances by it; kriging weights do not change.
    variance_factor: float = 1.0
    anisotropy: Anisotropy = Anisotropy()
    covariates: tuple[str, ...] = ()  # it describes what is left after a linear trend in these
    # A pooled fit notes the field's typical depth, and the part of the nugget that is sampling noise. Else they are 0.
    typical_mm: float = 0.0
    sampling_mm2: float = 0.0

    @property
    def sill_mm2(self) -> float:
        return self.nugget_mm2 + sum(structure.sill_mm2 for structure in self.structures)

    def scaled(self, factor: float) -> Variogram:
        """Return the variogram with all its variances multiplied by `factor`."""
        structures = tuple(replace(each, sill_mm2=each.sill_mm2 * factor) for each in self.structures)
        return replace(
            self,
            nugget_mm2=self.nugget_mm2 * factor,
            structures=structures,
            typical_mm=self.typical_mm * factor**0.5,
            sampling_mm2=self.sampling_mm2 * factor,
        )

    @property
    def normalised(self) -> Variogram:
        """The same with a sill of 1, rounded. Fields for which this is equal share their kriging weights."""
        if self.sill_mm2 == 0:
            return Variogram(1.0, anisotropy=self.anisotropy, covariates=self.covariates)
        structures = tuple(replace(each, sill_mm2=round(each.sill_mm2 / self.sill_mm2, 9)) for each in self.structures)
        return Variogram(round(self.nugget_mm2 / self.sill_mm2, 9), structures, 1.0, self.anisotropy, self.covariates)

    @property
    def spread_mm(self) -> float:
        """The factor that turns a kriging standard deviation of the normalised variogram into millimetres."""
        return math.sqrt(self.sill_mm2 * self.variance_factor)

    def covariance_between(self, first_xy: np.ndarray, second_xy: np.ndarray) -> np.ndarray:
        return self.covariance(cdist(self.anisotropy.stretched(first_xy), self.anisotropy.stretched(second_xy)))

    def covariance(self, distance_m: np.ndarray) -> np.ndarray:
        """Return the covariance of two readings along the azimuth. They share no nugget, even at distance 0."""
        total = np.zeros(np.shape(distance_m))
        for structure in self.structures:
            total += structure.sill_mm2 * correlation(structure.model, distance_m / structure.range_m)
        return total

    def semivariance(self, distance_m: np.ndarray) -> np.ndarray:
        return self.sill_mm2 - self.covariance(distance_m)
