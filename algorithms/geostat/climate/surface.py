"""Kriging of a smooth signal that the stations see through correlated noise.

The stations' values are y = X b + s + e: a trend in the terms X, a signal s with the covariance S, and noise e with the
covariance N. With K = S + N, and k the signal's covariances between a place and the stations (Cressie 1993, chapter 3):

    b = (X' K^-1 X)^-1 X' K^-1 y
    mean = x' b + k' K^-1 (y - X b)
    variance = S(0) - k' K^-1 k + u' (X' K^-1 X)^-1 u,  with u = x - X' K^-1 k

The signal's variogram is in the square of the values' unit. Its nugget is real variation between close places.
"""

from __future__ import annotations

import functools
from dataclasses import dataclass, replace

import numpy as np
from scipy.spatial import cKDTree

from ...base.feedback import SILENT, Feedback
from ..algebra import cholesky, inverse, product, solve
from ..distances import covariances
from ..network import BLOCK_STATIONS, station_blocks
from ..variogram import Variogram
from .noise import Noise

_DISTANCES_AT_ONCE = 130_000  # small enough for the processor's cache
# In a large network a place's variance comes from the stations nearest to its tile. Further ones hardly lower it.
_TILE_STATIONS, _AROUND_TILE_STATIONS = 64, 200


@dataclass(frozen=True)
class Observations:
    """One quantity at the stations. The first term is the constant 1."""

    values: np.ndarray  # (station,)
    noise: Noise
    terms: np.ndarray  # (station, term)
    prior_precision: np.ndarray  # (term,): 1 / the variance of each coefficient about 0, before any data

    @classmethod
    def level(cls, values: np.ndarray, noise: Noise) -> Observations:
        """Return observations about an unknown constant."""
        return cls(values, noise, np.ones((len(values), 1)), np.zeros(1))

    @property
    def xy(self) -> np.ndarray:
        return self.noise.xy

    def select(self, stations: np.ndarray) -> Observations:
        return replace(
            self, values=self.values[stations], noise=self.noise.select(stations), terms=self.terms[stations]
        )

    def projection(self, covariance: np.ndarray) -> tuple[np.ndarray, float]:
        """Return P = K^-1 - K^-1 X F^-1 X' K^-1, with F = X' K^-1 X plus the prior precision, and ln |K| + ln |F|."""
        factor = cholesky(covariance)
        precision = inverse(factor)
        of_terms = product(precision, self.terms)
        information = product(self.terms.T, of_terms) + np.diag(self.prior_precision)
        precision -= product(of_terms, np.linalg.solve(information, of_terms.T))
        return precision, 2 * float(np.log(np.diag(factor)).sum()) + float(np.linalg.slogdet(information)[1])


@dataclass(frozen=True)
class Amplitude:
    """A factor on the signal's standard deviation that varies smoothly: more in mountains, less in lowland.

    Its logarithm at a place is sum(w score) / (sum(w information) + prior precision), over the stations, with Gaussian
    weights w of their distance.
    """

    xy: np.ndarray
    score: np.ndarray
    information: np.ndarray
    weights: Variogram  # w, as its covariance
    prior_precision: float

    def at(self, xy: np.ndarray) -> np.ndarray:
        both = np.column_stack([self.score, self.information])
        score, information = np.vstack(
            [product(covariances(self.weights, xy[rows], self.xy), both) for rows in _rows(len(xy), len(self.xy))]
        ).T
        return np.exp(np.clip(score / (information + self.prior_precision), -1, 1))


class Surface:
    """The kriged signal of some observations. `amplitude` is None for a signal that varies alike everywhere."""

    def __init__(
        self, data: Observations, signal: Variogram, amplitude: Amplitude | None = None, feedback: Feedback = SILENT
    ) -> None:
        self.data = data
        self.signal = signal
        self._amplitude = amplitude
        self._scale = self.amplitude_at(data.xy)
        factor = cholesky(self._covariance(np.arange(len(data.xy)), feedback), feedback)
        feedback.check()
        solved = solve(factor, np.column_stack([data.values, data.terms]))
        self._coefficient_covariance = np.linalg.inv(
            product(data.terms.T, solved[:, 1:]) + np.diag(data.prior_precision)
        )
        self.coefficients = self._coefficient_covariance @ (solved[:, 1:].T @ data.values)
        self._weights = solved[:, 0] - solved[:, 1:] @ self.coefficients

    @property
    def coefficient_errors(self) -> np.ndarray:
        return np.sqrt(np.diag(self._coefficient_covariance))

    def amplitude_at(self, xy: np.ndarray) -> np.ndarray:
        return np.ones(len(xy)) if self._amplitude is None else self._amplitude.at(xy)

    def at_stations(self, feedback: Feedback = SILENT) -> np.ndarray:
        """Return the mean at the stations' own positions."""
        return self._mean(self.data.xy, self.data.terms, self._scale, feedback)

    def mean(self, xy: np.ndarray, terms: np.ndarray, feedback: Feedback = SILENT) -> np.ndarray:
        """Return the mean as (place,), for `terms` as (place, term)."""
        return self._mean(xy, terms, self.amplitude_at(xy), feedback)

    def at(self, xy: np.ndarray, terms: np.ndarray, feedback: Feedback = SILENT) -> tuple[np.ndarray, np.ndarray]:
        """Return the mean and the variance, each as (place,)."""
        scale, variance = self.amplitude_at(xy), np.empty(len(xy))
        tiles = self._tiles(xy)
        for done, (places, stations) in enumerate(tiles):
            feedback.progress(0.7 * done / len(tiles))
            precision = inverse(cholesky(self._covariance(stations, feedback)))
            for rows in _rows(len(places), len(stations)):
                feedback.check()
                here = places[rows]
                between = covariances(self.signal, xy[here], self.data.xy[stations]) * np.outer(
                    scale[here], self._scale[stations]
                )
                weights = product(between, precision)
                unmet = terms[here] - product(weights, self.data.terms[stations])
                variance[here] = (
                    self.signal.sill_mm2 * scale[here] ** 2
                    - np.einsum("ps,ps->p", weights, between)
                    + np.einsum("pt,tu,pu->p", unmet, self._coefficient_covariance, unmet)
                )
        return self._mean(xy, terms, scale, feedback), np.maximum(variance, 0)

    def _mean(self, xy: np.ndarray, terms: np.ndarray, scale: np.ndarray, feedback: Feedback) -> np.ndarray:
        signal, weights = np.empty(len(xy)), self._scale * self._weights
        for rows in _rows(len(xy), len(weights)):
            feedback.check()
            signal[rows] = np.einsum("ps,s->p", covariances(self.signal, xy[rows], self.data.xy), weights)
        return np.einsum("pt,t->p", terms, self.coefficients) + scale * signal

    def _covariance(self, stations: np.ndarray, feedback: Feedback) -> np.ndarray:
        """K for these stations. Only its upper triangle is complete, which is all that `cholesky` reads."""
        noise, scale = self.data.noise.select(stations), self._scale[stations]
        total = np.zeros((len(stations), len(stations)))
        for rows in _rows(len(stations), len(stations)):
            feedback.check()
            onwards = slice(rows.start, None)
            total[rows, onwards] = noise.select(onwards).covariance(slice(rows.stop - rows.start))
            signal = covariances(self.signal, noise.xy[rows], noise.xy[onwards])
            total[rows, onwards] += signal * scale[rows, None] * scale[onwards]
        total[np.diag_indices(len(total))] += self.signal.nugget_mm2 * scale**2
        return total

    def _tiles(self, xy: np.ndarray) -> list[tuple[np.ndarray, np.ndarray]]:
        """Groups of places, each with the stations that its variances come from."""
        stations = self.data.xy
        if len(stations) <= BLOCK_STATIONS:
            return [(np.arange(len(xy)), np.arange(len(stations)))]
        tree, tile_of_station, around = self._tiling
        tile_of_place = tile_of_station[tree.query(xy)[1]]
        return [(np.flatnonzero(tile_of_place == tile), around[tile]) for tile in np.unique(tile_of_place)]

    @functools.cached_property
    def _tiling(self) -> tuple[cKDTree, np.ndarray, list[np.ndarray]]:
        """The stations as a tree, each one's tile, and the stations in and around each tile."""
        stations = self.data.xy
        tree, tiles = cKDTree(stations), station_blocks(stations, _TILE_STATIONS)
        tile_of_station = np.empty(len(stations), dtype=int)
        for number, tile in enumerate(tiles):
            tile_of_station[tile] = number
        nearest = tree.query([stations[tile].mean(axis=0) for tile in tiles], _AROUND_TILE_STATIONS)[1]
        return tree, tile_of_station, list(map(np.union1d, tiles, nearest))


def _rows(count: int, columns: int) -> list[slice]:
    size = _DISTANCES_AT_ONCE // columns + 1
    return [slice(start, start + size) for start in range(0, count, size)]
