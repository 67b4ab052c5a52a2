"""An analyst's masks and edits applied to a network's variograms, and all that there is to see of one field."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
from scipy.spatial.distance import pdist

from ..base.feedback import SILENT, Feedback
from ..geostat.network import Field, Network
from ..geostat.settings import VariogramSettings
from ..geostat.variogram import Variogram
from ..geostat.variography.least_squares import Empirical
from ..geostat.variography.session import VariogramSession
from .decisions import ALL_RANKS, Decisions, Masks

_MOST_PAIRS = 5000  # all those of 100 gauges; more would only hide each other
_CURVE_POINTS = 120


@dataclass(frozen=True)
class Cloud:
    """The variogram cloud: for pairs of gauges, their distance and half their squared difference."""

    pairs: np.ndarray  # (pair, 2): positions among the field's gauges
    distance_m: np.ndarray
    semivariance_mm2: np.ndarray
    thinned: bool  # it holds the highest pairs and a random sample of the rest

    @classmethod
    def of(cls, xy: np.ndarray, depth_mm: np.ndarray, reach_m: float) -> Cloud:
        distance_m, semivariance = pdist(xy), pdist(depth_mm[:, None], "sqeuclidean") / 2
        shown = np.flatnonzero(distance_m <= reach_m)
        thinned = len(shown) > _MOST_PAIRS
        if thinned:
            half = _MOST_PAIRS // 2
            shown = shown[np.argpartition(semivariance[shown], -half)]
            shown = np.r_[np.random.default_rng(0).choice(shown[:-half], half, replace=False), shown[-half:]]
        pairs = np.column_stack(np.triu_indices(len(xy), 1))[shown]
        return cls(pairs, distance_m[shown], semivariance[shown], thinned)


@dataclass(frozen=True)
class FieldPicture:
    """One field with its variogram in use, beside the one that a build would fit unaided."""

    field: Field
    stations: list[str]
    xy: np.ndarray
    depth_mm: np.ndarray
    masked: np.ndarray
    empirical: Empirical
    cloud: Cloud
    variogram: Variogram
    by_hand: bool
    distance_m: np.ndarray  # at which the two curves are given
    curve_mm2: np.ndarray
    automatic_curve_mm2: np.ndarray
    error_percent: float  # of leave-one-out kriging
    automatic_error_percent: float

    def gauge_of_pair(self, pair: int) -> int:
        """The gauge that a point of the cloud stands for: the one of its two that differs more from its neighbours."""
        both = self.cloud.pairs[pair]
        nearest = np.argsort(np.linalg.norm(self.xy[None] - self.xy[both, None], axis=2), axis=1)[:, 1:7]
        return int(both[np.abs(self.depth_mm[both] - np.median(self.depth_mm[nearest], axis=1)).argmax()])


class VariogramWork:
    """It remembers its fits, and so must be used by one thread at a time."""

    def __init__(self, network: Network, settings: VariogramSettings, feedback: Feedback = SILENT) -> None:
        self.network = network
        self._session = VariogramSession(network, settings, feedback=feedback)
        self._applied: dict[Field, dict[str, bool]] = {}
        self._automatic_errors: dict[Field, float] = {}

    def refitted(self, masks: Masks) -> dict[Field, Variogram]:
        """The variograms that these masks make differ from the automatic ones."""
        for duration in self.network.depths.durations_min:
            wanted = {field: masks_of(masks, field) for field in self.network.fields_of(duration)}
            if any(stations != self._applied.get(field, {}) for field, stations in wanted.items()):
                self._session.set_masks(wanted)
                self._applied.update(wanted)
        masked_durations = {duration for (duration, _), stations in self._applied.items() if stations}
        return {
            field: variogram
            for field, variogram in self._session.variograms.items()
            if field[0] in masked_durations and variogram != self._session.automatic[field]
        }

    def in_use(self, decisions: Decisions, duration_min: int) -> dict[Field, Variogram]:
        """The variograms of a duration as a build with these decisions takes them."""
        chosen = {**self._session.automatic, **decisions.variograms}
        return {field: chosen[field] for field in self.network.fields_of(duration_min)}

    def picture(self, decisions: Decisions, field: Field) -> FieldPicture:
        session = self._session
        variogram = self.in_use(replace(decisions, refitted=self.refitted(decisions.masks)), field[0])[field]
        automatic, view, empirical = session.automatic[field], session.field(field), session.empirical(field)
        if field not in self._automatic_errors:
            self._automatic_errors[field] = session.error_percent(field, automatic)
        automatic_error = self._automatic_errors[field]
        reach_m = 1.1 * float(empirical.lag_m.max())
        distance_m = np.linspace(reach_m / 1000, reach_m, _CURVE_POINTS)
        return FieldPicture(
            field=field,
            stations=list(view.ids),
            xy=view.xy,
            depth_mm=view.depth_mm,
            masked=view.masked,
            empirical=empirical,
            cloud=Cloud.of(view.xy, view.depth_mm, reach_m),
            variogram=variogram,
            by_hand=field in decisions.edited,
            distance_m=distance_m,
            curve_mm2=session.model_curve(field, distance_m, variogram),
            automatic_curve_mm2=session.model_curve(field, distance_m, automatic),
            error_percent=automatic_error if variogram == automatic else session.error_percent(field, variogram),
            automatic_error_percent=automatic_error,
        )


def masks_of(masks: Masks, field: Field) -> dict[str, bool]:
    """What the analyst said of the gauges of a field. A mask on the field itself overrides one on its duration."""
    return {**masks.get((field[0], ALL_RANKS), {}), **masks.get(field, {})}


def with_mask(decisions: Decisions, scope: Field, station: str, masked: bool) -> Decisions:
    """Mask or unmask a gauge in a field or, if the rank is ALL_RANKS, in a whole duration.

    A mask that only takes back the analyst's own is removed, which leaves the gauge to the automatic masking again.
    """
    takes_back = decisions.masks.get(scope, {}).get(station) is (not masked)
    masks = {
        field: {name: value for name, value in stations.items() if name != station or not _within(field, scope)}
        for field, stations in decisions.masks.items()
    }
    if not takes_back:
        masks[scope] = {**masks.get(scope, {}), station: masked}
    return replace(decisions, masks={field: stations for field, stations in masks.items() if stations})


def with_edit(
    decisions: Decisions, field: Field, edited: Variogram, in_use: Mapping[Field, Variogram], whole_duration: bool
) -> Decisions:
    """Set a field's variogram by hand. `in_use` holds those of its duration.

    For a whole duration, every rank takes the same shape, ranges and share of nugget, and keeps its total sill in
    proportion to this field's.
    """
    changed = {field: edited}
    if whole_duration:
        own_mm2 = in_use[field].sill_mm2
        for other, variogram in in_use.items():
            scaled = edited.scaled(variogram.sill_mm2 / own_mm2 if own_mm2 > 0 else 1)
            changed.setdefault(other, replace(variogram, nugget_mm2=scaled.nugget_mm2, structures=scaled.structures))
    refitted = {each: variogram for each, variogram in decisions.refitted.items() if each not in changed}
    return replace(decisions, edited={**decisions.edited, **changed}, refitted=refitted)


def with_refitted(decisions: Decisions, refitted: Mapping[Field, Variogram]) -> Decisions:
    return replace(
        decisions, refitted={field: each for field, each in refitted.items() if field not in decisions.edited}
    )


def automatic_again(decisions: Decisions, scope: Field | None) -> Decisions:
    """Drop the masks and edits of a field, of a duration if the rank is ALL_RANKS, or all of them for None."""
    if scope is None:
        return replace(decisions, masks={}, edited={}, refitted={})
    return replace(
        decisions,
        masks={field: each for field, each in decisions.masks.items() if not _within(field, scope)},
        edited={field: each for field, each in decisions.edited.items() if not _within(field, scope)},
        refitted={field: each for field, each in decisions.refitted.items() if not _within(field, scope)},
    )


def _within(field: Field, scope: Field) -> bool:
    return field[0] == scope[0] and scope[1] in (ALL_RANKS, field[1])
