"""A candidate distribution. All but Wakeby's are scipy's, with scipy's shape, location and scale.

Parameters are arrays that broadcast against the values, so one call serves thousands of samples.
"""

from __future__ import annotations

import functools
from dataclasses import dataclass, field
from typing import Any, NamedTuple, Protocol

import numpy as np
from scipy.interpolate import CubicSpline

from .moments import distribution_l_moments


class Parameters(NamedTuple):
    location: Any
    scale: Any  # negative for a distribution that is mirrored, to be skewed to the left
    shape: Any = np.nan
    scale_2: Any = np.nan  # Wakeby's alone
    shape_2: Any = np.nan


class Distribution(Protocol):
    """What the comparison needs of a distribution."""

    @property
    def key(self) -> str: ...

    @property
    def parameter_count(self) -> int: ...

    def fit(self, moments: np.ndarray) -> Parameters:
        """Return the parameters that match these L-moments, which are given as (order, ...)."""

    def cdf(self, depth_mm: np.ndarray, parameters: Parameters) -> np.ndarray: ...

    def quantile(self, probability: Any, parameters: Parameters) -> np.ndarray: ...

    def draw(self, parameters: Parameters, size: tuple[int, int], rng: np.random.Generator) -> np.ndarray: ...


@dataclass(frozen=True, eq=False)
class ScipyDistribution:
    """A scipy distribution, fitted by L-moments.

    Its L-moments are integrated once for each of `shapes`. A fit interpolates in that table the shape that has the
    sample's L-skewness, then sets scale = l2 / l2(shape) and location = l1 - scale l1(shape). A sample beyond the
    table gets the nearest shape, and still has its mean and L-scale matched.
    """

    key: str
    distribution: Any
    shapes: np.ndarray = field(default_factory=lambda: np.empty(0))
    from_zero: bool = False  # the location is 0, and the shape follows from the L-CV
    has_threshold: bool = False  # the location is the lower end of the distribution
    mirrors: bool = False  # it is skewed to the right only, so its mirror image serves samples skewed to the left

    @property
    def parameter_count(self) -> int:
        return 3 if len(self.shapes) and not self.from_zero else 2

    @functools.cached_property
    def standard_moments(self) -> np.ndarray:
        """The first four L-moments at location 0 and scale 1, as (order, shape)."""
        return distribution_l_moments(self.distribution, *self._shape(self.shapes)).reshape(4, -1)

    @functools.cached_property
    def _by_ratio(self) -> Any:
        """A spline from the L-skewness (or the L-CV, if the location is 0) to the shape, l1 and l2."""
        first, second, third, _ = self.standard_moments
        ratio = second / first if self.from_zero else third / second
        order = np.argsort(ratio)
        return CubicSpline(ratio[order], np.column_stack([self.shapes, first, second])[order])

    def held(self, ratio: np.ndarray) -> np.ndarray:
        """Clip an L-skewness (or L-CV) to the range that the distribution can take."""
        least, most = self._by_ratio.x[[0, -1]]
        if self.mirrors:
            return np.copysign(np.clip(np.abs(ratio), least, most), ratio)
        return np.clip(ratio, least, most)

    def fit(self, moments: np.ndarray) -> Parameters:
        mean, spread = moments[:2]
        if not len(self.shapes):
            first, second = self.standard_moments[:2, 0]
            return Parameters(mean - first * spread / second, spread / second)
        ratio = self.held(spread / mean if self.from_zero else moments[2] / spread)
        side = np.sign(ratio) if self.mirrors else 1
        shape, first, second = np.moveaxis(self._by_ratio(side * ratio), -1, 0)
        if self.from_zero:
            return Parameters(np.zeros_like(mean), mean / first, shape)
        scale = side * spread / second
        return Parameters(mean - first * scale, scale, shape)

    def cdf(self, depth_mm: np.ndarray, parameters: Parameters) -> np.ndarray:
        location, scale, shape = parameters[:3]
        below = self.distribution.cdf((depth_mm - location) / scale, *self._shape(shape))
        return np.where(scale > 0, below, 1 - below)

    def log_density(self, depth_mm: np.ndarray, parameters: Parameters) -> np.ndarray:
        location, scale, shape = parameters[:3]
        return self.distribution.logpdf((depth_mm - location) / scale, *self._shape(shape)) - np.log(np.abs(scale))

    def quantile(self, probability: Any, parameters: Parameters) -> np.ndarray:
        location, scale, shape = parameters[:3]
        below = np.where(scale > 0, probability, 1 - probability)
        return location + scale * self.distribution.ppf(below, *self._shape(shape))

    def draw(self, parameters: Parameters, size: tuple[int, int], rng: np.random.Generator) -> np.ndarray:
        location, scale, shape = parameters[:3]
        return location + scale * self.distribution.rvs(*self._shape(shape), size=size, random_state=rng)

    def _shape(self, shape: Any) -> tuple[Any, ...]:
        return (shape,) if len(self.shapes) else ()
