"""A variogram for every field of a network: find the outliers, mask them, and fit a model to the rest."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ...base.errors import InputError
from ...base.feedback import SILENT, Feedback
from ...base.text import listing, tr
from ...spatial.stations import match_ids
from ..drift import detrended, leave_one_out_error
from ..network import FEWEST_STATIONS, MEAN_RAINFALL, Field, Network, covariate_label, declustering_weights
from ..settings import VariogramFit, VariogramSettings
from ..variogram import Variogram
from .least_squares import Empirical, Lags, fit_variogram
from .outliers import BY_USER, find_outliers, nearest_others
from .pooled import LEAST_GAIN, Masks, PooledFit

Masked = dict[int, str]  # the reason, by position among the network's stations


@dataclass(frozen=True)
class FittedField:
    variogram: Variogram
    masked: Masked


def fit_variograms(
    network: Network, settings: VariogramSettings = VariogramSettings(), feedback: Feedback = SILENT, threads: int = 1
) -> dict[Field, FittedField]:
    """Fit every field's variogram. Each duration keeps the covariates with which it predicts better."""
    if settings.fit is VariogramFit.POOLED:
        masks = find_masks(network, settings, feedback)
        pooled = pooled_fit(network, masks, settings, feedback, threads)
        fitted = {
            field: FittedField(variogram, masks[field])
            for duration in network.depths.durations_min
            for field, variogram in pooled.variograms(duration).items()
        }
    else:
        fitted = _fit_each(network, settings, feedback.part(0, 0.5) if network.covariates else feedback)
        if network.covariates:
            residual = _fit_each(detrended(network, list(network.covariates)), settings, feedback.part(0.5, 1))
            fitted = _choose_trends(network, fitted, residual, feedback)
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


def pooled_fit(
    network: Network, masks: Mapping[Field, Masked], settings: VariogramSettings, feedback: Feedback, threads: int = 1
) -> PooledFit:
    """Fit the shapes that the ranks share, with these masks."""
    by_duration = {each: duration_masks(network, each, masks) for each in network.measured_durations_min}
    return PooledFit(network, by_duration, settings.anisotropy, feedback, threads)


def duration_masks(network: Network, duration_min: int, masks: Mapping[Field, Masked]) -> Masks:
    """Join the masks of a duration's ranks. A station that the user masks at any rank is left out of the shared fit."""
    dropped, pulled_in = np.full((2, len(network.stations.ids)), False)
    for field in network.fields_of(duration_min):
        for station, reason in masks[field].items():
            (dropped if reason == BY_USER else pulled_in)[station] = True
    _require_unmasked(network.measured(duration_min) & ~dropped)
    return Masks(dropped, pulled_in)


def _choose_trends(
    network: Network, plain: dict[Field, FittedField], residual: dict[Field, FittedField], feedback: Feedback
) -> dict[Field, FittedField]:
    trended = {
        field: replace(each, variogram=replace(each.variogram, covariates=tuple(network.covariates)))
        for field, each in residual.items()
    }
    fitted = {}
    for duration in network.depths.durations_min:
        feedback.check()
        middle = duration, network.depths.ranks // 2
        mean_mm = np.mean([network.depth_mm(field) for field in network.fields_of(duration)], axis=0)
        without, with_trend = (
            leave_one_out_error(network, duration, mean_mm, each[middle].variogram) for each in (plain, trended)
        )
        helps = with_trend < (1 - LEAST_GAIN) * without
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


def find_masks(network: Network, settings: VariogramSettings, feedback: Feedback = SILENT) -> dict[Field, Masked]:
    """Return each field's outliers, and the stations that the settings always mask."""
    always, never = (_chosen(network, ids) for ids in (settings.always_mask, settings.never_mask))
    if (always & never).any():
        raise InputError(
            tr(
                "Stations cannot be both always and never masked: {stations}.",
                stations=listing(network.stations.ids[always & never]),
            )
        )
    masks: dict[Field, Masked] = {}
    for duration in network.depths.durations_min:
        feedback.check()
        masks.update(_masks(network, duration, settings, always, never))
    return masks


def empirical_variogram(network: Network, lags: Lags, field: Field, masked: Sequence[int] = ()) -> Empirical:
    """Return gstools' empirical variogram of a field. `lags` are those of the stations that have its duration."""
    return lags.estimate(network.depth_mm(field), _unmasked(network, field, masked))


def fit_field(network: Network, lags: Lags, field: Field, masked: Sequence[int], weights: np.ndarray) -> Variogram:
    """Fit one field by least squares. `weights` are the declustering weights of the stations that have its duration."""
    depth_mm, kept = network.depth_mm(field), _unmasked(network, field, masked)
    _require_unmasked(kept)
    whole_mm2, rest_mm2 = _variance(depth_mm, weights), _variance(depth_mm[kept], weights[kept])
    if rest_mm2 == 0:  # all that varies was masked
        return Variogram(whole_mm2)
    variogram = fit_variogram(lags, lags.estimate(depth_mm, kept), rest_mm2)
    return replace(variogram, variance_factor=max(whole_mm2 / rest_mm2, 1.0))


def _unmasked(network: Network, field: Field, masked: Sequence[int]) -> np.ndarray:
    return ~np.isin(np.flatnonzero(network.present(field[0])), masked)


def _require_unmasked(kept: np.ndarray) -> None:
    if kept.sum() < FEWEST_STATIONS:
        raise InputError(tr("Masking leaves fewer than {least} stations. Mask fewer.", least=FEWEST_STATIONS))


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
) -> dict[Field, Masked]:
    present = network.present(duration)
    # Depths derived from daily maxima have no part in a pooled fit.
    fitted_to = network.measured(duration) if settings.fit is VariogramFit.POOLED else present
    if fitted_to.sum() < FEWEST_STATIONS:
        return {field: {} for field in network.fields_of(duration)}
    judged = fitted_to & ~always
    _require_unmasked(judged)
    stations, noise = np.flatnonzero(judged), network.noise(duration)[judged[present]]
    neighbours = nearest_others(network.stations.xy[stations])
    by_user = dict.fromkeys(np.flatnonzero(fitted_to & always).tolist(), BY_USER)
    masks = {}
    for field in network.fields_of(duration):
        depth_mm = network.depth_mm(field)[judged[present]]
        found = find_outliers(
            depth_mm, neighbours, settings.mask_threshold, settings.mask_share, never[stations], noise
        )
        masks[field] = {**{int(stations[index]): reason for index, reason in found.items()}, **by_user}
    return masks


def _fit_each(network: Network, settings: VariogramSettings, feedback: Feedback) -> dict[Field, FittedField]:
    masks = find_masks(network, settings, feedback)
    fitted: dict[Field, FittedField] = {}
    for duration in network.depths.durations_min:
        xy = network.stations.xy[network.present(duration)]
        lags, weights = Lags(xy, settings.lags), declustering_weights(xy)
        for field in network.fields_of(duration):
            feedback.progress(len(fitted) / len(masks))
            fitted[field] = FittedField(fit_field(network, lags, field, list(masks[field]), weights), masks[field])
    return fitted


def _variance(depth_mm: np.ndarray, weights: np.ndarray) -> float:
    return float(np.cov(depth_mm, aweights=weights)) if np.ptp(depth_mm) > 1e-9 else 0.0


def complete_variograms(
    network: Network,
    given: Mapping[Field, Variogram] | None,
    settings: VariogramSettings,
    feedback: Feedback = SILENT,
    threads: int = 1,
) -> dict[Field, Variogram]:
    """Return the user's variograms, with fitted ones for the fields that they lack."""
    known = dict(given or {})
    highest = max((rank for _, rank in known), default=0)
    if highest > network.depths.ranks:
        raise InputError(
            tr(
                "The variogram table goes up to rank {highest}, but these maxima make {ranks} ranks. "
                "Fit it to the same maxima, or set 'Common ranks' (RANKS) to {highest}.",
                highest=highest,
                ranks=network.depths.ranks,
            )
        )
    offered = {*network.covariates, *([] if network.yearly_total_mm is None else [MEAN_RAINFALL])}
    absent = sorted({name for variogram in known.values() for name in variogram.covariates} - offered)
    if absent:
        raise InputError(
            tr(
                "The variogram table has rows with a trend in {names}. Give the same covariates (COVARIATE, "
                "MORE_COVARIATES, MEAN_RAINFALL) as when it was fitted.",
                names=listing(map(covariate_label, absent)),
            )
        )
    missing = [field for field in network.fields if field not in known]
    if missing and given is not None:
        if len(missing) == len(network.fields):
            feedback.warn(tr("The variogram table has no row for the durations of this atlas, and so has no effect."))
        else:
            names = (tr("{duration} min rank {rank}", duration=duration, rank=rank) for duration, rank in missing)
            feedback.info(
                tr("Not in the variogram table, and so fitted automatically: {fields}.", fields=listing(names, 8))
            )
    if missing:
        fitted = fit_variograms(network, settings, feedback, threads)
        known.update({field: fitted[field].variogram for field in missing})
    return {field: known[field] for field in network.fields}
