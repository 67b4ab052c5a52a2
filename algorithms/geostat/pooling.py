"""Variograms fitted by likelihood, with their shape shared between ranks and between neighbouring durations.

One ranked field is too noisy to show its own range, and fits that differ from rank to rank bend the frequency
curves. So the structures are chosen for the stations' mean over all ranks, where the noise is least, and each
rank then gets its own nugget and sill. Correlations do not depend on the values, so one eigendecomposition of
each candidate gives the restricted likelihood of every nugget and every field.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.spatial.distance import cdist
from scipy.special import expit

from ..base.feedback import Feedback
from ..frequency.durations import closeness
from .variogram import MODELS, Structure, Variogram

_NUGGET_SHARES = expit(np.linspace(-3, 4, 15))  # from 5 %: a ranked maximum is never free of sampling noise
_BLOCK_STATIONS = 600  # larger networks are cut into blocks taken as independent, so that time grows linearly


@dataclass(frozen=True)
class Sample:
    """One duration's stations."""

    duration_min: int
    xy: np.ndarray
    noise: np.ndarray  # each station's nugget, as a multiple of the model's
    depth_mm: np.ndarray  # (rank, station)


def fit_pooled(samples: Sequence[Sample], feedback: Feedback) -> list[list[Variogram]]:
    """For each sample, a variogram for each rank."""
    widest = max(samples, key=lambda sample: len(sample.xy)).xy
    shapes = _shapes(max(max(cdist(widest[block], widest[block]).max() for block in _blocks(widest)), 20_000))
    deviance, variance = _deviances(samples, shapes, feedback)
    # A mild preference for middling nuggets, which only matters to a handful of stations.
    deviance -= np.log(_NUGGET_SHARES * (1 - _NUGGET_SHARES))[:, None]
    pooled = np.einsum("de,esnf->dsnf", closeness([sample.duration_min for sample in samples]), deviance)
    fitted = []
    for own, sills in zip(pooled, variance):
        shape = int(own[..., -1].min(axis=1).argmin())
        nuggets = (own[shape, :, :-1] + own[shape, :, -1:]).argmin(axis=0)
        fitted.append(
            [
                _scaled(shapes[shape], _NUGGET_SHARES[nugget], sills[shape, nugget, rank])
                for rank, nugget in enumerate(nuggets)
            ]
        )
    return fitted


def _shapes(extent_m: float) -> list[Variogram]:
    """The candidates, with a sill of 1: one structure, or a short one beside a long one."""

    def structure(model: str, reach: float, sill: float) -> Structure:
        return Structure(model, round(reach * extent_m), sill)

    single = [(structure(model, reach, 1),) for model in MODELS for reach in np.geomspace(0.12, 1.2, 5)]
    double = [
        (structure("spherical", short, share), structure(model, reach, 1 - share))
        for short in (0.06, 0.12)
        for model, reach in (("gaussian", 0.35), ("spherical", 0.8))
        for share in (0.25, 0.5)
    ]
    return [Variogram(0, structures) for structures in (*single, *double)]


def _blocks(xy: np.ndarray) -> list[np.ndarray]:
    if len(xy) <= _BLOCK_STATIONS:
        return [np.arange(len(xy))]
    halves = np.array_split(np.argsort(xy[:, np.ptp(xy, axis=0).argmax()], kind="stable"), 2)
    return [half[block] for half in halves for block in _blocks(xy[half])]


def _deviances(
    samples: Sequence[Sample], shapes: Sequence[Variogram], feedback: Feedback
) -> tuple[np.ndarray, np.ndarray]:
    """-2 log likelihood and the best total sill, as (sample, shape, nugget, field); the last field is the mean."""
    ranks = len(samples[0].depth_mm)
    size = len(samples), len(shapes), len(_NUGGET_SHARES)
    squares, determinant, freedom = (
        np.zeros((*size, ranks + 1)),
        np.zeros((*size, 1)),
        np.zeros((len(samples), 1, 1, 1)),
    )
    alike = defaultdict(list)
    for number, sample in enumerate(samples):
        alike[sample.xy.tobytes(), sample.noise.tobytes()].append(number)
    for done, numbers in enumerate(alike.values()):
        xy, noise = samples[numbers[0]].xy, samples[numbers[0]].noise
        fields = np.vstack(
            [row for number in numbers for row in (samples[number].depth_mm, samples[number].depth_mm.mean(axis=0))]
        )
        for block in _blocks(xy):
            distance_m, scale = cdist(xy[block], xy[block]), noise[block] ** -0.5
            centred = fields[:, block] - fields[:, block].mean(axis=1, keepdims=True)
            freedom[numbers] += len(block) - 1
            for position, shape in enumerate(shapes):
                feedback.progress((done + position / len(shapes)) / len(alike))
                residual, log_determinant = _restricted(
                    shape.covariance(distance_m) * np.outer(scale, scale), centred * scale, scale
                )
                squares[numbers, position] += residual.reshape(-1, len(numbers), ranks + 1).transpose(1, 0, 2)
                determinant[numbers, position] += log_determinant[:, None]
    variance = np.maximum(squares / freedom, 0)
    return freedom * np.log(variance + 1e-20) + determinant, variance


def _restricted(correlations: np.ndarray, fields: np.ndarray, ones: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """For each nugget share: each field's generalised sum of squares about its mean, and the log determinant."""
    values, vectors = np.linalg.eigh(correlations)
    precision = 1 / (np.outer(1 - _NUGGET_SHARES, np.maximum(values, 0)) + _NUGGET_SHARES[:, None])
    rotated, unit = vectors.T @ fields.T, vectors.T @ ones
    information = precision @ unit**2
    squares = precision @ rotated**2 - (precision @ (rotated * unit[:, None])) ** 2 / information[:, None]
    return squares, np.log(information) - np.log(precision).sum(axis=1)


def _scaled(shape: Variogram, nugget_share: float, sill_mm2: float) -> Variogram:
    if sill_mm2 < 1e-12:
        return Variogram(0.0)
    structured = float((1 - nugget_share) * sill_mm2)
    return Variogram(
        float(nugget_share * sill_mm2),
        tuple(replace(each, sill_mm2=each.sill_mm2 * structured) for each in shape.structures),
    )
