"""From simulated fields to an atlas: a GPD for every cell, duration and statistic, and the 90 % interval."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from scipy.special import ndtri

from ..base.feedback import SILENT, Feedback
from ..base.text import listing, tr
from ..frequency.durations import reconcile
from ..frequency.gpd import Gpd, fit_l_moments, fit_likelihood, through_decades
from ..frequency.regional import Regions, steadied
from ..frequency.settings import FitMethod, FitSettings
from ..geostat.simulation.fields import STATISTICS
from ..geostat.uncertainty import Uncertainty
from .fields_file import Fields
from .model import ESTIMATE, Atlas, around_estimate
from .provenance import plain_settings

SURFACES = (*STATISTICS, "lower", "upper")
INTERVAL_SCORE = float(ndtri(0.95))
_BLOCK_CELLS = 2048
_NOTABLE_CHANGE = 0.001
_SUSPECT_CHANGE = 0.15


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
    trended = {duration for (duration, _), variogram in fields.variograms.items() if variogram.trend}
    curves = Curves(
        durations, fields.network.regions if settings.steady else None, Uncertainty(fields.network, trended, feedback)
    )
    for block in blocks:
        feedback.progress(block.start / len(region.cells))
        parameters[..., block], change[:, block] = curves.finish(
            Gpd(*fitted[..., block].astype(float)), region.grid.centres(region.cells[block])
        )
    _log(flat, change, durations, feedback)
    provenance = replace(fields.provenance, settings={**fields.provenance.settings, "fit": plain_settings(settings)})
    return Atlas(
        region.grid, region.cells, durations, dict(zip(SURFACES, parameters.transpose(1, 0, 2, 3))), provenance
    )


def fit_ranks(summary: np.ndarray, settings: FitSettings) -> Gpd:
    """From (statistic, rank, …) to parameters as (statistic, …)."""
    return (fit_l_moments if settings.method is FitMethod.L_MOMENTS else fit_likelihood)(summary.swapaxes(0, 1))


@dataclass(frozen=True)
class Curves:
    """What turns separate fits into an atlas's curves."""

    durations_min: tuple[int, ...]
    regions: Regions | None
    uncertainty: Uncertainty

    def finish(self, separate: Gpd, xy: np.ndarray) -> tuple[Gpd, np.ndarray]:
        """Steady the curves, add the interval, reconcile all at C = 1, 10 and 100, and pass GPDs through the result.

        Parameters come as (statistic, duration, place) and go as (surface, duration, place), together with the
        share by which reconciling moved each estimate.
        """
        depths = separate.at_decades(-2)
        if self.regions is not None:  # the band moves with the estimate
            depths *= (
                steadied(Gpd(*(each[0] for each in separate)), *self.regions.ratios(xy)).at_decades(-2) / depths[0]
            )
        estimate = reconcile(depths[0], self.durations_min)
        factor = np.exp(INTERVAL_SCORE * self.uncertainty.log_error(xy, through_decades(*estimate.swapaxes(0, 1))))
        apart = dict(zip(SURFACES, np.maximum.accumulate([*depths, estimate / factor, estimate * factor], axis=-2)))
        agreed = around_estimate({name: reconcile(each, self.durations_min) for name, each in apart.items()})
        change = np.abs(agreed[ESTIMATE] / apart[ESTIMATE] - 1).max(axis=1)
        return through_decades(*np.moveaxis(np.array(list(agreed.values())), -2, 0)), change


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
