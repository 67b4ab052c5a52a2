"""From simulated fields to an atlas: a GPD for every cell, duration and statistic."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..base.feedback import SILENT, Feedback
from ..base.text import tr
from ..frequency.durations import reconcile
from ..frequency.gpd import Gpd, fit_l_moments, fit_likelihood, through_decades
from ..frequency.regional import Regions, steadied
from ..frequency.settings import FitMethod, FitSettings
from ..geostat.fields import STATISTICS
from .fields_file import Fields
from .model import ESTIMATE, Atlas, around_estimate
from .provenance import plain_settings

_DECADES_YEARS = np.array([1.0, 10.0, 100.0])
_BLOCK_CELLS = 2048
_NOTABLE_CHANGE = 0.001


def fit_cells(fields: Fields, settings: FitSettings = FitSettings(), feedback: Feedback = SILENT) -> Atlas:
    """Fit each duration as it comes, then make the curves agree."""
    fit = fit_l_moments if settings.method is FitMethod.L_MOMENTS else fit_likelihood
    region = fields.region
    blocks = [slice(start, start + _BLOCK_CELLS) for start in range(0, len(region.cells), _BLOCK_CELLS)]
    parameters = np.empty((3, len(STATISTICS), len(fields.durations_min), len(region.cells)), dtype=np.float32)
    around = region.neighbourhood_means() if settings.steady else None
    for row, summary in enumerate(fields.summaries):
        if around is not None:
            # Quartiles of a hundred draws are grainy. Their ratio to the mean is smooth, so nine cells share it.
            for quartile in summary[1:]:
                quartile[:] = summary[0] * (around @ (quartile / summary[0]).T).T
        for block in blocks:
            feedback.check()
            parameters[:, :, row, block] = fit(summary[:, :, block].transpose(1, 0, 2))
    flat = parameters[1, 0] == 0
    change = np.empty(flat.shape, dtype=np.float32)
    for block in blocks:
        feedback.check()
        regions = fields.regions if settings.steady else None
        separate = Gpd(*parameters[..., block].astype(float))
        parameters[..., block], change[:, block] = agreeing_curves(
            separate, fields.durations_min, region.grid.centres(region.cells[block]), regions
        )
    _log(flat, change, feedback)
    provenance = replace(fields.provenance, settings={**fields.provenance.settings, "fit": plain_settings(settings)})
    return Atlas(
        region.grid,
        region.cells,
        fields.durations_min,
        dict(zip(STATISTICS, parameters.transpose(1, 0, 2, 3))),
        provenance,
    )


def agreeing_curves(
    separate: Gpd, durations_min: tuple[int, ...], xy: np.ndarray, regions: Regions | None
) -> tuple[Gpd, np.ndarray]:
    """Steady the curves, reconcile them at C = 1, 10 and 100, and pass a GPD through the result.

    Parameters are (statistic, duration, place). Also gives the share by which reconciling moved each estimate.
    """
    depths = _at_decades(separate)
    if regions is not None:  # the band moves with the estimate
        depths *= _at_decades(steadied(Gpd(*(each[0] for each in separate)), *regions.ratios(xy))) / depths[0]
    apart = dict(zip(STATISTICS, np.maximum.accumulate(depths, axis=-2)))
    agreed = around_estimate({name: reconcile(each, durations_min) for name, each in apart.items()})
    change = np.abs(agreed[ESTIMATE] / apart[ESTIMATE] - 1).max(axis=1)
    return through_decades(*np.moveaxis(np.array(list(agreed.values())), -2, 0)), change


def _at_decades(gpd: Gpd) -> np.ndarray:
    """The depths, with the decades before the last axis. A wildly spread sample can put the threshold below 0."""
    depths = Gpd(*(parameter[..., None, :] for parameter in gpd)).depth_mm(_DECADES_YEARS[:, None])
    return np.maximum(depths, depths[..., 1:2, :] / 20)


def _log(flat: np.ndarray, change: np.ndarray, feedback: Feedback) -> None:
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
