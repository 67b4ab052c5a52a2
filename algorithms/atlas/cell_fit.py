"""From simulated fields to an atlas: a GPD for every cell, duration and statistic, and the 90 % interval."""

from __future__ import annotations

from dataclasses import replace
from itertools import compress

import numpy as np
from scipy.special import ndtri

from ..base.feedback import SILENT, Feedback
from ..base.text import listing, tr
from ..frequency.durations import reconcile
from ..frequency.gpd import Gpd, fit_l_moments, fit_likelihood, through_decades
from ..frequency.settings import FitMethod, FitSettings
from ..geostat.climate.model import LocalClimate
from ..geostat.simulation.fields import STATISTICS
from .fields_file import Fields
from .model import ESTIMATE, Atlas, around_estimate
from .provenance import plain_settings

SURFACES = (*STATISTICS, "lower", "upper")
INTERVAL_SCORE = float(ndtri(0.95))
_BLOCK_CELLS = 2048
_NOTABLE_CHANGE = 0.001  # a smaller one does not show in a depth given to 0.1 mm
_SUSPECT_CHANGE = 0.15  # sound networks need a few per cent at most


def fit_cells(fields: Fields, settings: FitSettings = FitSettings(), feedback: Feedback = SILENT) -> Atlas:
    """Fit each duration as it comes, then make the curves agree."""
    region, durations = fields.region, fields.network.depths.durations_min
    blocks = [slice(start, start + _BLOCK_CELLS) for start in range(0, len(region.cells), _BLOCK_CELLS)]
    parameters = np.empty((3, len(SURFACES), len(durations), len(region.cells)), dtype=np.float32)
    fitted = parameters[:, : len(STATISTICS)]
    around = region.neighbourhood_means() if settings.steady else None
    for row, summary in enumerate(fields.summaries):
        if around is not None:
            # Quartiles of a hundred draws are grainy. Their ratio to the mean is smooth, so nine cells share it.
            for quartile in summary[1:]:
                quartile[:] = summary[0] * (around @ (quartile / summary[0]).T).T
        for block in blocks:
            feedback.check()
            fitted[:, :, row, block] = fit_ranks(summary[:, :, block], settings)
    flat = parameters[1, 0] == 0
    change = np.empty(flat.shape, dtype=np.float32)
    estimate = fields.estimate
    if estimate.in_fields and not settings.steady:
        feedback.warn(
            tr(
                "The curves are steadied all the same, since the fields were simulated that way. To fit each cell "
                "alone, give 'Simulate fields' the same METHOD and STEADY."
            )
        )
    for block in blocks:
        feedback.progress(block.start / len(region.cells))
        separate, climate = Gpd(*fitted[..., block].astype(float)), estimate.climate.select(block)
        if settings.steady and not estimate.in_fields:
            separate = _with_growth_of(climate, separate)
        parameters[..., block], _, change[:, block] = finish_curves(separate, climate, durations)
    _log(flat, change, durations, feedback)
    provenance = replace(fields.provenance, settings={**fields.provenance.settings, "fit": plain_settings(settings)})
    asked = np.isin(durations, provenance.settings["maxima"]["durations_min"])
    surfaces = dict(zip(SURFACES, (parameters if asked.all() else parameters[:, :, asked]).transpose(1, 0, 2, 3)))
    durations = tuple(compress(durations, asked))
    return Atlas(region.grid, region.cells, durations, surfaces, provenance, cautions=estimate.cautions)


def fit_ranks(summary: np.ndarray, settings: FitSettings) -> Gpd:
    """Fit a GPD to ranked depths given as (statistic, rank, …). The parameters are (statistic, …)."""
    return (fit_l_moments if settings.method is FitMethod.L_MOMENTS else fit_likelihood)(summary.swapaxes(0, 1))


def finish_curves(
    separate: Gpd, climate: LocalClimate, durations_min: tuple[int, ...]
) -> tuple[Gpd, np.ndarray, np.ndarray]:
    """Add the interval, reconcile the durations at C = 1, 10 and 100, and pass GPDs through the result.

    The 90 % interval is h exp(±1.645 s), with s² = the model's variance + ln(h / the model's depth)². The second term
    is all but 0 unless h comes from the published method or from edited variograms.

    `separate` is (statistic, duration, place). Returns the curves as (surface, duration, place), s as (duration,
    decade, place), and the share by which reconciling moved each estimate, as (duration, place).
    """
    depths = separate.at_decades(-2)
    estimate = reconcile(depths[0], durations_min)
    log_error = np.hypot(climate.log_error, np.log(estimate / climate.depth_mm))
    factor = np.exp(INTERVAL_SCORE * log_error)
    apart = dict(zip(SURFACES, np.maximum.accumulate([*depths, estimate / factor, estimate * factor], axis=-2)))
    agreed = around_estimate({name: reconcile(each, durations_min) for name, each in apart.items()})
    change = np.abs(agreed[ESTIMATE] / apart[ESTIMATE] - 1).max(axis=1)
    return through_decades(*np.moveaxis(np.array(list(agreed.values())), -2, 0)), log_error, change


def _with_growth_of(climate: LocalClimate, separate: Gpd) -> Gpd:
    """Curves with their own mean depth, but the model's growth with frequency. Q1 and Q3 move with the estimate."""
    depths, model = separate.at_decades(-2), climate.depth_mm.astype(float)
    level = Gpd(*(each[0] for each in separate)).mean_mm / through_decades(*model.swapaxes(0, 1)).mean_mm
    return through_decades(*np.moveaxis(depths * (level[:, None] * model / depths[0]), -2, 0))


def _log(flat: np.ndarray, change: np.ndarray, durations_min: tuple[int, ...], feedback: Feedback) -> None:
    if flat.any():
        feedback.warn(
            tr(
                "In {count} of {total} fits all ranks have one depth. That depth is then given for every frequency, "
                "unless the region lends the curve a slope.",
                count=int(flat.sum()),
                total=flat.size,
            )
        )
    if change.max() > _NOTABLE_CHANGE:
        feedback.info(
            tr(
                "{count} of {total} curves were moved, by {most:.1%} at most, so that depth never falls and "
                "intensity never rises with duration.",
                count=int((change > _NOTABLE_CHANGE).sum()),
                total=change.size,
                most=change.max(),
            )
        )
    suspect = np.array(durations_min)[change.max(axis=1) > _SUSPECT_CHANGE]
    if len(suspect):
        feedback.warn(
            tr(
                "The durations contradict each other: depths at {durations} min had to move by up to {most:.0%}. Check "
                "the units and stations of their maxima, and leave out a faulty duration, which also spoils the rest.",
                durations=listing(suspect),
                most=change.max(),
            )
        )
