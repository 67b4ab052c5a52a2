"""The test on unseen years: build on the odd years and score on the even ones, and the reverse.

Leaving out a gauge but keeping its years rewards a map that remembers storms, since its neighbours saw the same ones.
A sewer meets other years. For a design depth q of frequency C, with P = exp(-1 / C), an annual maximum y costs

    max(P (y - q), (P - 1) (y - q))

This is the quantile loss (Koenker and Bassett 1978), whose mean is least at the true depth.
"""

from __future__ import annotations

import functools
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from ..atlas.build import Sources
from ..atlas.cell_fit import INTERVAL_SCORE
from ..atlas.settings import BuildSettings
from ..base.errors import InputError
from ..base.feedback import SILENT, Feedback
from ..base.text import tr
from ..frequency.ranks import RankedSample, Records
from ..frequency.settings import SHORT_RECORD_YEARS
from ..geostat.gauges import Gauges
from ..geostat.network import BLOCK_STATIONS, FEWEST_STATIONS, Field, Network
from ..geostat.variogram import Variogram
from .folds import LEFT_OUT, OURS, PUBLISHED, USED, deal
from .half_baselines import BASELINE_YEARS, METHODS, REFERENCE, predict_from_halves
from .prediction import fitted_variograms, predict_curves

FREQUENCIES_YEARS = np.array([2.0, 5, 10, 20, 100])
_FOLDS = 5
_LEAST_DATED_SHARE = 0.9


@dataclass(frozen=True)
class UnseenYears:
    network: Network
    # By method and by USED or LEFT_OUT, as (half built on, duration, frequency, station).
    design_mm: dict[tuple[str, str], np.ndarray]
    log_error: np.ndarray  # (half, duration, station): of the atlas's 100-year depth
    annual_mm: np.ndarray  # (half, duration, station, year): the annual maxima that each half is scored on, or NaN

    @functools.cached_property
    def _common(self) -> np.ndarray:
        """Where every method has a depth."""
        return ~np.isnan(list(self.design_mm.values())).any(axis=0)

    @functools.cached_property
    def _losses(self) -> dict[tuple[str, str], np.ndarray]:
        """Each method's summed loss as (duration, frequency), over the stations that all methods predict."""
        probability = np.exp(-1 / FREQUENCIES_YEARS)[:, None, None]
        losses = {}
        for key, design_mm in self.design_mm.items():
            excess = self.annual_mm[:, :, None] - np.where(self._common, design_mm, np.nan)[..., None]
            losses[key] = np.nansum(np.maximum(probability * excess, (probability - 1) * excess), axis=(0, 3, 4))
        return losses

    def by_duration(self) -> pd.DataFrame:
        """Return each method's loss relative to that of kriging, for each place of scoring, duration and frequency."""
        losses, rows = self._losses, []
        scored = (self._common[:, :, 0] & ~np.isnan(self.annual_mm).all(axis=-1)).any(axis=0)
        for (method, where), loss in losses.items():
            for row, column in np.argwhere(losses[REFERENCE, where] > 0):
                relative = loss[row, column] / losses[REFERENCE, where][row, column]
                duration = self.network.depths.durations_min[row]
                rows.append((method, where, duration, FREQUENCIES_YEARS[column], scored[row].sum(), relative))
        columns = ["method", "where", "duration_min", "frequency_years", "stations", "relative_loss"]
        return pd.DataFrame(rows, columns=columns)

    def scores(self) -> pd.DataFrame:
        """Return the mean of `by_duration` for each method and place of scoring."""
        return self.by_duration().groupby(["method", "where"], sort=False, as_index=False)["relative_loss"].mean()

    def residuals(self) -> pd.DataFrame:
        """Return how far the atlas's 2-year depth at a left-out station is from that of the station's unseen years."""
        design_mm, scored = self.design_mm[OURS, LEFT_OUT][:, :, 0], ~np.isnan(self.annual_mm).all(axis=(0, 3))
        ratios = (self.annual_mm / design_mm[..., None]).transpose(1, 2, 0, 3)
        row, station = np.nonzero(scored & ~np.isnan(ratios).all(axis=(2, 3)))
        observed = np.nanquantile(ratios[row, station].reshape(len(row), -1), np.exp(-1 / FREQUENCIES_YEARS[0]), axis=1)
        stations = self.network.stations
        columns = {
            "station": stations.ids[station],
            "duration_min": np.array(self.network.depths.durations_min)[row],
            "error_percent": 100 * (1 / observed - 1),
            "x": stations.xy[station, 0],
            "y": stations.xy[station, 1],
        }
        return pd.DataFrame(columns)

    def halves_differ(self, method: str) -> float:
        """Return the mean absolute log ratio of the two halves' 100-year depths at the gauges, in per cent."""
        first, second = self.design_mm[method, USED][:, :, -1]
        common = self._common[:, :, -1].all(axis=0)
        return 100 * float(np.abs(np.log(first / second))[common].mean()) if common.any() else float("nan")

    @property
    def halves_differ_percent(self) -> float:
        return self.halves_differ(OURS)

    @property
    def halves_agree_percent(self) -> float:
        """The share of gauges at which those two depths differ by less than their 90 % intervals together allow."""
        first, second = self.design_mm[OURS, USED][:, :, -1]
        apart = np.abs(np.log(first / second)) / np.hypot(*self.log_error)
        return 100 * float(np.mean(apart[~np.isnan(apart)] < INTERVAL_SCORE))


def unseen_years(
    sources: Sources, settings: BuildSettings, with_published: bool = False, feedback: Feedback = SILENT
) -> UnseenYears | None:
    """Run the test, or say why it cannot be run and return None.

    Variograms that `sources` gives are used in both halves. All else is fitted anew for each half and each fold,
    except that in a large network, where one fold hardly moves them, the folds of a half share their variograms.
    """
    gauges = Gauges.of(sources.stations, sources.maxima, settings.ranks)
    network = sources.with_covariates(gauges.network(), settings)
    years = np.concatenate([each.calendar_year for by_id in gauges.records.samples.values() for each in by_id.values()])
    if np.mean(years > 0) < _LEAST_DATED_SHARE:
        feedback.info(tr("The test on unseen years is left out: it needs maxima with a year or a start."))
        return None
    shape = 2, len(network.depths.durations_min), len(FREQUENCIES_YEARS), len(network.stations.ids)
    methods = {OURS: settings, **({PUBLISHED: settings.as_published()} if with_published else {})}
    design = {(name, where): np.full(shape, np.nan) for name in (*methods, *METHODS) for where in (USED, LEFT_OUT)}
    log_error = np.full((2, shape[1], shape[3]), np.nan)
    halves, annual_mm = _split(gauges, network)
    folds = deal(network.stations.ids, _FOLDS)
    quiet = replace(feedback, info=SILENT.info, warn=SILENT.warn)
    try:
        for half, records in enumerate(halves):
            part = quiet.step(half, 2)
            of_half: dict[str, dict[Field, Variogram]] = {}
            for done, fold in enumerate([np.arange(0), *folds]):
                part.progress(0.85 * done / (len(folds) + 1))
                still = replace(part, on_progress=SILENT.on_progress)
                targets, where = (fold, LEFT_OUT) if done else (np.arange(shape[3]), USED)
                training = replace(gauges, records=records).without(network.stations.ids[fold])
                built = sources.with_covariates(training.network(least_years=0), settings)
                rows = [network.depths.durations_min.index(each) for each in built.depths.durations_min]
                for name, chosen in methods.items():
                    built = replace(built, weigh_by_years=chosen.ranks.weigh_by_years)
                    given = sources.variograms if name == OURS else None
                    if done and shape[3] > BLOCK_STATIONS:
                        given = of_half[name]
                    variograms = fitted_variograms(built, given, chosen, still)
                    of_half.setdefault(name, variograms)
                    curves, error = predict_curves(built, variograms, chosen, network.select(targets), still)
                    depths = np.stack([curves.depth_mm(each) for each in FREQUENCIES_YEARS], axis=1)
                    design[name, where][half][np.ix_(np.array(rows), np.arange(shape[2]), targets)] = depths
                    if name == OURS and not done:
                        log_error[half, rows] = error[:, -1]
            for key, depths in predict_from_halves(
                network, records, folds, FREQUENCIES_YEARS, part.part(0.85, 1)
            ).items():
                design[key][half] = depths
    except InputError:  # too few stations are left in a half
        design[OURS, USED][:] = np.nan
    result = UnseenYears(network, design, log_error, annual_mm)
    if result.by_duration().empty:
        feedback.info(
            tr(
                "The test on unseen years is left out: it needs at least {stations} stations with {years} odd and "
                "{years} even years each.",
                stations=FEWEST_STATIONS + 1,
                years=BASELINE_YEARS,
            )
        )
        return None
    return result


def _split(gauges: Gauges, network: Network) -> tuple[list[Records], np.ndarray]:
    """The records of the even and of the odd years, and the annual maxima that each of the two is scored on.

    A year in which a station has no peak gets its smallest peak. That adds the same loss to every method.
    """
    halves: list[dict[int, dict[str, RankedSample]]] = [{}, {}]
    calendar = np.unique(
        np.concatenate([each.calendar_year for by_id in network.samples.values() for each in by_id.values()])
    )
    calendar = np.arange(calendar[calendar > 0].min(), calendar.max() + 1)
    annual_mm = np.full((len(network.depths.durations_min), len(network.stations.ids), len(calendar)), np.nan)
    for row, duration in enumerate(network.depths.durations_min):
        stations = np.flatnonzero(network.measured(duration))
        for station, sample in zip(stations, network.samples_of(duration)):
            if not sample.calendar_year.all():
                continue
            if not sample.annual:
                span = _observed_span(sample, calendar)
                annual_mm[row, station, span] = sample.depth_mm[0]
            annual_mm[row, station, sample.calendar_year - calendar[0]] = sample.depth_mm  # the largest comes last
            seen = calendar[~np.isnan(annual_mm[row, station])]
            for parity, half in enumerate(halves):
                own = sample.calendar_year % 2 == parity
                years = sample.years * np.mean(seen % 2 == parity)
                if own.sum() >= SHORT_RECORD_YEARS and years + 0.5 >= SHORT_RECORD_YEARS:
                    half.setdefault(duration, {})[network.stations.ids[station]] = RankedSample(
                        np.arange(own.sum(), 0, -1),
                        sample.depth_mm[own],
                        sample.calendar_year[own],
                        years,
                        sample.annual,
                    )
    scored = np.array([np.where(calendar % 2 == parity, np.nan, annual_mm) for parity in (0, 1)])
    return [replace(gauges.records, samples=half) for half in halves], scored


def _observed_span(sample: RankedSample, calendar: np.ndarray) -> slice:
    """The years from a station's first peak to its last, or none if its record has long gaps among them."""
    first, last = sample.calendar_year.min(), sample.calendar_year.max()
    return slice(first - calendar[0], last - calendar[0] + 1) if last - first < sample.years + 2 else slice(0)
