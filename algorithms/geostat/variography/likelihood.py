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
from scipy.spatial.distance import pdist
from scipy.special import expit

from ...base.feedback import Feedback
from ...frequency.durations import closeness
from ..network import station_blocks
from ..variogram import MODELS, Anisotropy, Structure, Variogram

_NUGGET_SHARES = expit(np.linspace(-3, 4, 15))  # from 5 %: a ranked maximum is never free of sampling noise
_ANISOTROPY_COST = 9.2  # in deviance: chance gains that much from two more parameters once in a hundred times
_BLOCK_STATIONS = 600  # larger networks are cut into blocks taken as independent, so that time grows linearly


@dataclass(frozen=True)
class Sample:
    """One duration's stations."""

    duration_min: int
    xy: np.ndarray
    noise: np.ndarray  # each station's nugget, as a multiple of the model's
    depth_mm: np.ndarray  # (rank, station)


def fit_pooled(samples: Sequence[Sample], feedback: Feedback, anisotropy: bool = False) -> list[list[Variogram]]:
    """For each sample, a variogram for each rank."""
    shapes = _shapes(samples)
    fitted = _fit(samples, shapes, feedback.part(0, 0.5) if anisotropy else feedback)
    if anisotropy:
        chosen = dict.fromkeys(shape for shape, _ in fitted)
        fitted = _fit(
            samples, [*chosen, *(turned for shape in chosen for turned in _turned(shape))], feedback.part(0.5, 1)
        )
    return [variograms for _, variograms in fitted]


def fit_apart(samples: Sequence[Sample], feedback: Feedback) -> list[list[Variogram]]:
    """The same without any sharing: each row of each sample by its own likelihood."""
    shapes = _shapes(samples)
    deviance, variance = _deviances(samples, shapes, feedback)
    best = np.unravel_index(
        deviance[..., :-1].reshape(len(samples), -1, deviance.shape[-1] - 1).argmin(axis=1), deviance.shape[1:3]
    )
    return [
        [
            _scaled(shapes[shape], _NUGGET_SHARES[nugget], sills[shape, nugget, row])
            for row, (shape, nugget) in enumerate(zip(*chosen))
        ]
        for sills, *chosen in zip(variance, *best)
    ]


def _fit(
    samples: Sequence[Sample], shapes: Sequence[Variogram], feedback: Feedback
) -> list[tuple[Variogram, list[Variogram]]]:
    """Each sample's shape, and its variograms."""
    deviance, variance = _deviances(samples, shapes, feedback)
    # A mild preference for middling nuggets, which only matters to a handful of stations.
    deviance -= np.log(_NUGGET_SHARES * (1 - _NUGGET_SHARES))[:, None]
    pooled = np.einsum("de,esnf->dsnf", closeness([sample.duration_min for sample in samples]), deviance)
    cost = np.array([0 if shape.anisotropy.ratio == 1 else _ANISOTROPY_COST for shape in shapes])
    fitted = []
    for own, sills in zip(pooled, variance):
        best = int((own[..., -1].min(axis=1) + cost).argmin())
        nuggets = (own[best, :, :-1] + own[best, :, -1:]).argmin(axis=0)
        fitted.append(
            (
                shapes[best],
                [
                    _scaled(shapes[best], _NUGGET_SHARES[nugget], sills[best, nugget, rank])
                    for rank, nugget in enumerate(nuggets)
                ],
            )
        )
    return fitted


def _turned(shape: Variogram) -> list[Variogram]:
    """Anisotropic variants whose ranges enclose the same area."""
    return [
        Variogram(
            0,
            tuple(replace(each, range_m=float(round(each.range_m / ratio**0.5))) for each in shape.structures),
            anisotropy=Anisotropy(float(azimuth), ratio),
        )
        for azimuth in range(0, 180, 30)
        for ratio in (0.6, 0.35)
    ]


def _shapes(samples: Sequence[Sample]) -> list[Variogram]:
    """The candidates, with a sill of 1: one structure, or a short one beside a long one."""
    widest = max(samples, key=lambda sample: len(sample.xy)).xy
    extent_m = max(max(pdist(widest[block]).max() for block in station_blocks(widest, _BLOCK_STATIONS)), 20_000)

    def structure(model: str, reach: float, sill: float) -> Structure:
        return Structure(model, float(round(reach * extent_m)), sill)

    single = [(structure(model, reach, 1),) for model in MODELS for reach in np.geomspace(0.12, 1.2, 5)]
    double = [
        (structure("spherical", short, share), structure(model, reach, 1 - share))
        for short in (0.06, 0.12)
        for model, reach in (("gaussian", 0.35), ("spherical", 0.8))
        for share in (0.25, 0.5)
    ]
    return [Variogram(0, structures) for structures in (*single, *double)]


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
        for block in station_blocks(xy, _BLOCK_STATIONS):
            scale = noise[block] ** -0.5
            centred = fields[:, block] - fields[:, block].mean(axis=1, keepdims=True)
            freedom[numbers] += len(block) - 1
            for position, shape in enumerate(shapes):
                feedback.progress((done + position / len(shapes)) / len(alike))
                residual, log_determinant = _restricted(
                    shape.covariance_between(xy[block], xy[block]) * np.outer(scale, scale), centred * scale, scale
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
    return replace(shape.scaled(float((1 - nugget_share) * sill_mm2)), nugget_mm2=float(nugget_share * sill_mm2))
