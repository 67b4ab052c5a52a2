"""A variogram for every field of a network: find the outliers, mask them, and fit a model to the rest."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ...base.errors import InputError
from ...base.feedback import SILENT, Feedback
from ...base.text import listing, tr
from ...spatial.stations import match_ids
from ..drift import detrended, leave_one_out_error
from ..network import FEWEST_STATIONS, Field, Network, declustering_weights
from ..settings import VariogramFit, VariogramSettings
from ..variogram import Variogram
from .least_squares import Empirical, Lags, fit_variogram
from .likelihood import Sample, fit_pooled
from .outliers import BY_USER, find_outliers, nearest_others, tamed

_LEAST_GAIN = 0.01  # of the error, for a trend to be worth its risk


@dataclass(frozen=True)
class FittedField:
    variogram: Variogram
    masked: dict[int, str]  # the reason, by position among the network's stations


def fit_variograms(
    network: Network, settings: VariogramSettings = VariogramSettings(), feedback: Feedback = SILENT
) -> dict[Field, FittedField]:
    """With a covariate, each duration is fitted with and without a trend, and keeps it if that predicts better."""
    if network.covariate is None:
        fitted = _fit(network, settings, feedback)
    else:
        fitted = _choose_trends(
            network,
            _fit(network, settings, feedback.part(0, 0.5)),
            _fit(detrended(network), settings, feedback.part(0.5, 1)),
            feedback,
        )
    feedback.info(
        tr(
            "{count} variograms fitted. {masked} depths were masked for that; they still condition the simulation.",
            count=len(fitted),
            masked=sum(len(each.masked) for each in fitted.values()),
        )
    )
    if settings.anisotropy:
        found = dict.fromkeys(duration for (duration, _), each in fitted.items() if each.variogram.anisotropy.ratio < 1)
        feedback.info(
            tr("Anisotropy is called for at {durations} min.", durations=listing(found))
            if found
            else tr("No duration calls for anisotropy.")
        )
    return fitted


def _choose_trends(
    network: Network, plain: dict[Field, FittedField], residual: dict[Field, FittedField], feedback: Feedback
) -> dict[Field, FittedField]:
    trended = {field: replace(each, variogram=replace(each.variogram, trend=True)) for field, each in residual.items()}
    fitted = {}
    for duration in network.depths.durations_min:
        feedback.check()
        middle = duration, network.depths.ranks // 2
        without, with_trend = (
            leave_one_out_error(network, duration, each[middle].variogram) for each in (plain, trended)
        )
        helps = with_trend < (1 - _LEAST_GAIN) * without
        fitted.update({field: (trended if helps else plain)[field] for field in network.fields_of(duration)})
        feedback.info(
            tr(
                "{duration} min: leave-one-out error {without:.1%} without the covariate and {with_trend:.1%} with "
                "it. {verdict}",
                duration=duration,
                without=without,
                with_trend=with_trend,
                verdict=tr("It is used.") if helps else tr("It is not used."),
            )
        )
    return fitted


def _fit(network: Network, settings: VariogramSettings, feedback: Feedback) -> dict[Field, FittedField]:
    always, never = (_chosen(network, ids) for ids in (settings.always_mask, settings.never_mask))
    if (always & never).any():
        raise InputError(
            tr(
                "Stations cannot be both always and never masked: {stations}.",
                stations=listing(network.stations.ids[always & never]),
            )
        )
    masks: dict[Field, dict[int, str]] = {}
    for duration in network.depths.durations_min:
        feedback.check()
        masks.update(_masks(network, duration, settings, always, never))
    if settings.fit is VariogramFit.POOLED:
        variograms = _fit_pooled(network, masks, always, settings.anisotropy, feedback)
    else:
        variograms = _fit_each(network, masks, settings.lags, feedback)
    return {field: FittedField(variograms[field], masks[field]) for field in network.fields}


def empirical_variogram(network: Network, lags: Lags, field: Field, masked: Sequence[int] = ()) -> Empirical:
    """`lags` are those of the stations that have the field's duration."""
    return lags.estimate(network.depth_mm(field), _unmasked(network, field, masked))


def _unmasked(network: Network, field: Field, masked: Sequence[int]) -> np.ndarray:
    return ~np.isin(np.flatnonzero(network.present(field[0])), masked)


def _chosen(network: Network, ids: Sequence[str]) -> np.ndarray:
    found = match_ids(ids, network.stations.ids)
    unknown = [name for name in ids if name not in found]
    if unknown:
        raise InputError(
            tr("These stations, named for masking, are not among those in use: {stations}.", stations=listing(unknown))
        )
    return np.isin(np.arange(len(network.stations.ids)), list(found.values()))


def _masks(
    network: Network, duration: int, settings: VariogramSettings, always: np.ndarray, never: np.ndarray
) -> dict[Field, dict[int, str]]:
    present = network.present(duration)
    stations = np.flatnonzero(present & ~always)
    if len(stations) < FEWEST_STATIONS:
        raise InputError(tr("Masking leaves fewer than {least} stations. Mask fewer.", least=FEWEST_STATIONS))
    neighbours = nearest_others(network.stations.xy[stations])
    by_user = dict.fromkeys(np.flatnonzero(present & always).tolist(), BY_USER)
    masks = {}
    for field in network.fields_of(duration):
        found = find_outliers(
            network.depth_mm(field)[~always[present]],
            neighbours,
            settings.mask_threshold,
            settings.mask_share,
            never[stations],
        )
        masks[field] = {**{int(stations[index]): reason for index, reason in found.items()}, **by_user}
    return masks


def _fit_each(
    network: Network, masks: dict[Field, dict[int, str]], lag_count: int, feedback: Feedback
) -> dict[Field, Variogram]:
    variograms: dict[Field, Variogram] = {}
    for duration in network.depths.durations_min:
        xy = network.stations.xy[network.present(duration)]
        lags, weights = Lags(xy, lag_count), declustering_weights(xy)
        for field in network.fields_of(duration):
            feedback.progress(len(variograms) / len(masks))
            depth_mm, kept = network.depth_mm(field), _unmasked(network, field, list(masks[field]))
            rest = _variance(depth_mm[kept], weights[kept])
            variograms[field] = _restoring(
                fit_variogram(lags, lags.estimate(depth_mm, kept), rest), _variance(depth_mm, weights), rest
            )
    return variograms


def _fit_pooled(
    network: Network, masks: dict[Field, dict[int, str]], always: np.ndarray, anisotropy: bool, feedback: Feedback
) -> dict[Field, Variogram]:
    """All ranks must keep the same stations here, so an outlier is not dropped but given an ordinary depth."""
    samples = []
    for duration in network.depths.durations_min:
        present = network.present(duration)
        kept, xy = ~always[present], network.stations.xy[present & ~always]
        neighbours = nearest_others(xy)
        depth_mm = [
            tamed(network.depth_mm(field)[kept], neighbours, ~_unmasked(network, field, list(masks[field]))[kept])
            for field in network.fields_of(duration)
        ]
        samples.append(Sample(duration, xy, network.noise(duration)[kept], np.array(depth_mm)))
    variograms = {}
    for sample, fitted in zip(samples, fit_pooled(samples, feedback, anisotropy)):
        present = network.present(sample.duration_min)
        weights = declustering_weights(network.stations.xy[present])
        for field, variogram, depth_mm in zip(network.fields_of(sample.duration_min), fitted, sample.depth_mm):
            variograms[field] = _restoring(
                variogram, _variance(network.depth_mm(field), weights), _variance(depth_mm, weights[~always[present]])
            )
    return variograms


def _variance(depth_mm: np.ndarray, weights: np.ndarray) -> float:
    return float(np.cov(depth_mm, aweights=weights)) if np.ptp(depth_mm) > 1e-9 else 0.0


def _restoring(variogram: Variogram, whole_mm2: float, rest_mm2: float) -> Variogram:
    """The variogram with a note of the variance that masking took from it."""
    if rest_mm2 == 0:  # all that varies was masked
        return Variogram(whole_mm2)
    return replace(variogram, variance_factor=max(whole_mm2 / rest_mm2, 1.0))
