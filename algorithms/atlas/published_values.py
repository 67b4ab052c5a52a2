"""Published depths, checked for plausibility and made into an atlas that gives them back."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from ..base.errors import InputError
from ..base.feedback import Feedback
from ..base.origin import Origin
from ..base.text import listing, tr
from ..base.units import POLAND_RECORD_MM, WORLD_RECORD_MM
from ..maxima.envelope import envelope_mm
from ..spatial.region import Region
from .model import ESTIMATE, Atlas
from .provenance import Provenance
from .publication import Publication, bound_label

# The share by which a depth may fall short of a shorter or more frequent one, beyond its last printed digit. Tables
# that are fitted one duration at a time cross slightly: PMAXTP's for Poznań by 0.7 %, and its upper bound by 7.6 %.
ROUNDING = 0.02
_BOUNDS_DISORDER = 5  # times that of the estimate
_MOST_INTENSITY_RISE = 1.1  # from one duration to the next
# Between neighbouring frequencies depth grows by much the same factor at neighbouring durations. A slipped decimal
# mark makes the two factors differ tenfold.
_MOST_GROWTH_CONTRAST = 2.0
# Depth grows more slowly than the square root of C, even in deserts. The margin is for the steep start of curves
# that were fitted to annual maxima.
_GROWTH_MARGIN = 2.5
_COARSE_SHARE = 0.05


@dataclass(frozen=True)
class Published:
    """A source's depths in mm. Each surface is (frequency, duration, place), and both axes ascend."""

    name: str
    durations_min: np.ndarray
    frequencies_years: np.ndarray
    surfaces: Mapping[str, np.ndarray]
    publication: Publication = Publication()
    origin: Origin = Origin()
    last_digit_mm: np.ndarray | float = 0.0  # one unit of the last printed digit, for all durations or for each
    disorder: float = ROUNDING
    settings: Mapping[str, str] = field(default_factory=dict)  # for the atlas to record

    def describe(self, surface: str, index: tuple[int, ...]) -> str:
        return tr(
            "{depth:.4g} mm in {duration:g} min at C = {frequency:g}",
            depth=self.surfaces[surface][index],
            duration=self.durations_min[index[1]],
            frequency=self.frequencies_years[index[0]],
        )

    @property
    def half_digit_mm(self) -> np.ndarray:
        """The most that rounding has changed a depth, as (duration or 1, 1)."""
        return np.reshape(self.last_digit_mm, (-1, 1)) / 2


def last_digit(values: np.ndarray) -> float:
    """Return one unit of the last decimal place that any of the values uses.

    >>> last_digit(np.array([12.0, 18.5])), last_digit(np.array([12.0, 180.0]))
    (0.1, 1.0)
    """
    places = (count for count in range(6) if np.allclose(values, values.round(count), 0, 1e-9, equal_nan=True))
    return float(10.0 ** -next(places, 6))


def published_atlas(values: Published, region: Region, feedback: Feedback) -> Atlas:
    """Check the values and make an atlas of them. Their places are the region's cells, in order."""
    check(values)
    _warn_of_doubts(values, feedback)
    surfaces = {surface: _mended(values, surface, feedback).astype(np.float32) for surface in values.surfaces}
    used = {"import": {"table": values.name, **values.settings, **values.publication.to_json()}}
    atlas = Atlas(
        grid=region.grid,
        cells=region.cells,
        durations_min=tuple(map(int, values.durations_min)),
        surfaces=surfaces,
        provenance=Provenance(settings=used, origin=values.origin),
        frequencies_years=tuple(values.frequencies_years.tolist()),
    )
    feedback.info(
        tr(
            "Read {cells} places, durations {durations} min and frequencies {frequencies} years.",
            cells=len(region.cells),
            durations=listing((f"{each:g}" for each in values.durations_min), 30),
            frequencies=listing((f"{each:g}" for each in values.frequencies_years), 30),
        )
    )
    for note in atlas.notes:
        feedback.info(note)
    return atlas


def check(values: Published) -> None:
    """Refuse depths that cannot be design rain: missing, beyond the world record, or out of order beyond rounding."""
    for surface, depth_mm in values.surfaces.items():
        _refuse(values, surface, ~(depth_mm > 0), tr("is no depth above 0"))
    estimate = values.surfaces[ESTIMATE]
    record_mm = envelope_mm(values.durations_min, WORLD_RECORD_MM)[:, None]
    _refuse(values, ESTIMATE, estimate > record_mm, tr("exceeds the world record"))
    # An estimate that is a mean may lie outside its quartiles.
    for low, high in (("lower", ESTIMATE), (ESTIMATE, "upper"), ("q1", "q3")):
        if low in values.surfaces and high in values.surfaces:
            swapped = values.surfaces[low] > values.surfaces[high]
            _refuse(values, ESTIMATE, swapped, tr("has its bounds in the wrong order"))
    for surface in values.surfaces:
        _check_order(values, surface)
    _check_growth(values)


def _check_order(values: Published, surface: str) -> None:
    """Refuse a depth that is below a shorter or more frequent one by more than rounding explains."""
    depth_mm = values.surfaces[surface]
    allowed = values.disorder * (1 if surface == ESTIMATE else _BOUNDS_DISORDER)
    too_low = (depth_mm + values.half_digit_mm) * (1 + allowed) < _running_maximum(depth_mm - values.half_digit_mm)
    if too_low.any():
        frequency, duration, place = _first(too_low)
        before = depth_mm[: frequency + 1, : duration + 1, place]
        larger = (*_first(before == before.max()), place)
        raise _contradiction(values, surface, (frequency, duration, place), larger)


def _check_growth(values: Published) -> None:
    """Refuse a depth that is far above its neighbours, which the order of the table alone does not show."""
    high, low = (values.surfaces[ESTIMATE] + sign * values.half_digit_mm for sign in (1, -1))
    longer = (values.durations_min[1:] / values.durations_min[:-1])[:, None]
    rarer = (values.frequencies_years[1:] / values.frequencies_years[:-1])[:, None, None]
    least_growth, most_growth = low[1:] / high[:-1], high[1:] / np.maximum(low[:-1], 1e-9)
    for bad, one, other in (
        (low[:, 1:] > high[:, :-1] * longer * (_MOST_INTENSITY_RISE + values.disorder), (0, 1, 0), (0, 0, 0)),
        (least_growth > _GROWTH_MARGIN * np.sqrt(rarer), (1, 0, 0), (0, 0, 0)),
        (least_growth[:, 1:] > _MOST_GROWTH_CONTRAST * most_growth[:, :-1], (1, 1, 0), (0, 1, 0)),
        (least_growth[:, :-1] > _MOST_GROWTH_CONTRAST * most_growth[:, 1:], (1, 0, 0), (0, 0, 0)),
    ):
        if bad.any():
            raise _contradiction(values, ESTIMATE, tuple(np.add(_first(bad), one)), tuple(np.add(_first(bad), other)))


def _contradiction(values: Published, surface: str, one: tuple[int, ...], other: tuple[int, ...]) -> InputError:
    return InputError(
        tr(
            "{name}: {one} does not fit {other}, and rounding cannot explain it. One of them is probably mistyped, "
            "or a row or column has the wrong label.",
            name=values.name if surface == ESTIMATE else f"{values.name} ({surface})",
            one=values.describe(surface, one),
            other=values.describe(surface, other),
        )
    )


def _refuse(values: Published, surface: str, bad: np.ndarray, problem: str) -> None:
    if bad.any():
        raise InputError(f"{values.name}: {values.describe(surface, _first(bad))} {problem}.")


def _warn_of_doubts(values: Published, feedback: Feedback) -> None:
    estimate = values.surfaces[ESTIMATE]
    heavy = estimate > envelope_mm(values.durations_min, POLAND_RECORD_MM)[:, None]
    heavy[values.frequencies_years > 100] = False
    if heavy.any() and not values.publication.source:
        feedback.warn(
            tr(
                "{name}: {depth} is more than has ever fallen in Poland. Unless the table is from a wetter climate, "
                "check its units.",
                name=values.name,
                depth=values.describe(ESTIMATE, _first(heavy)),
            )
        )
    coarse = values.half_digit_mm > _COARSE_SHARE * estimate
    if coarse.any():
        feedback.warn(
            tr(
                "{name} is printed with so few digits that rounding alone may change some depths by over 5 %, such "
                "as {depth}.",
                name=values.name,
                depth=values.describe(ESTIMATE, _first(coarse)),
            )
        )


def _mended(values: Published, surface: str, feedback: Feedback) -> np.ndarray:
    """Raise each depth to that of any shorter or more frequent rain, or a storm would have a negative step."""
    depth_mm = values.surfaces[surface]
    mended = _running_maximum(depth_mm)
    raised = mended - depth_mm
    if raised.max() > 1e-9:
        worst = _first(raised == raised.max())
        frequencies, durations = (np.flatnonzero((raised > 1e-9).any(axis=axes)) for axes in ((1, 2), (0, 2)))
        label = bound_label(values.publication.bounds, surface) if surface in ("lower", "upper") else surface
        where = tr(
            "Only {durations} min at C from {least:g} to {most:g} can differ from the published values.",
            durations=listing(f"{each:g}" for each in values.durations_min[durations]),
            least=round(float(values.frequencies_years[frequencies[0]]), 2),
            most=round(float(values.frequencies_years[frequencies[-1]]), 2),
        )
        feedback.warn(
            tr(
                "{name}: {count} depths were below those of a shorter or more frequent rain, and were raised to them. "
                "The largest change is from {old:.4g} to {new:.4g} mm, at {duration:g} min and C = {frequency:g}.",
                name=values.name if surface == ESTIMATE else f"{values.name}, {label}",
                count=int((raised > 1e-9).sum()),
                old=depth_mm[worst],
                new=mended[worst],
                duration=values.durations_min[worst[1]],
                frequency=values.frequencies_years[worst[0]],
            )
            + f" {where}"
        )
    return mended


def _running_maximum(depth_mm: np.ndarray) -> np.ndarray:
    return np.maximum.accumulate(np.maximum.accumulate(depth_mm, axis=0), axis=1)


def _first(marked: np.ndarray) -> tuple[int, ...]:
    return tuple(map(int, np.unravel_index(marked.argmax(), marked.shape)))
