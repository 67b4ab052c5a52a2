"""Direct sequential simulation (Soares 2001), for all realisations of several fields at once.

Each node is drawn from a local distribution whose mean and variance are kriged from the stations and from the nodes
simulated before it. That mean is split in two: the kriging of all stations, plus the weighted departures of the
neighbouring nodes from theirs. With unlimited neighbours the split changes nothing. With a limited number it
keeps every station's influence whole, so that the mean of the realisations shows no trace of the path.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import islice

import numpy as np

from ...base.feedback import SILENT, Feedback
from ..kriging import Dual, drift_terms, kriging_matrix
from ..settings import Kriging
from ..variogram import Variogram
from .histogram import LocalDistributions, ratio_histograms
from .plan import Layout, Plan
from .weights import sequence_weights

# Fields are drawn together up to this size. For one alone, numpy's calls are so short that threads gain nothing.
DRAWS_AT_ONCE = 14_000_000
_STEP_DRAWS = 100_000  # of a level at once: they and their neighbours must stay in the processor's cache
_BLOCK_DRAWS = 400_000


@dataclass(frozen=True)
class Group:
    """Fields that share their stations and their normalised variogram. For ratios, "mm" stands for 1."""

    normalised: Variogram
    depth_mm: np.ndarray  # (field, station): the histogram
    spread_mm: np.ndarray  # (field,)
    dual: Dual
    fixed_mm: np.ndarray  # (field, cell of `Data.cells`)
    # For ratios, (field,): one field is drawn, and each departs from 1 by this share of it. Else None.
    shares: np.ndarray | None = None

    @classmethod
    def of(cls, layout: Layout, depth_mm: np.ndarray, variograms: list[Variogram]) -> Group:
        """Return fields of depths, each kriged from its own rank alone."""
        normalised, data = variograms[0].normalised, layout.data
        dual = _kriged(layout, normalised, data.of(depth_mm), depth_mm @ layout.station_weights)
        spread_mm = np.array([each.spread_mm for each in variograms])
        return cls(normalised, depth_mm, spread_mm, dual, data.of(depth_mm)[:, : len(data.cells)])

    @classmethod
    def of_ratios(cls, layout: Layout, ratios: np.ndarray, variograms: list[Variogram], fixed: np.ndarray) -> Group:
        """Return fields of ratios to an estimate that already holds all the stations' data, so that their mean is 1.

        They share the shape of their middle field's histogram. With one path and the same strata, their realisations
        then differ only in spread, and need be drawn only once.
        """
        normalised, one = variograms[0].normalised, np.ones(1)
        spread = np.array([each.spread_mm for each in variograms])
        widest = spread.max(keepdims=True)
        if layout.settings.kriging is Kriging.SIMPLE:
            dual = Dual.constant(one)
        else:
            dual = _kriged(layout, normalised, np.ones((1, len(layout.data.xy))), one)
        histogram = ratio_histograms(ratios[[len(ratios) // 2]], layout.station_weights, widest)
        return cls(normalised, histogram, widest, dual, fixed, (spread / (widest + 1e-12)).astype(np.float32))


@dataclass(frozen=True)
class _KrigedField:
    """One field that is ready to be drawn."""

    depth_mm: np.ndarray  # (station,): the histogram
    spread_mm: float
    weights: np.ndarray  # (node, neighbouring node)
    deviation: np.ndarray  # (node,): normalised
    kriged_mm: np.ndarray  # (node,): from the stations alone
    drift: np.ndarray  # (node, direction): how an unknown mean's errors move that


def _kriged(layout: Layout, normalised: Variogram, data_mm: np.ndarray, known_mm: np.ndarray) -> Dual:
    data = layout.data
    terms = drift_terms(len(data.xy), normalised, layout.settings.kriging, data.covariates)
    return Dual.solve(kriging_matrix(normalised, data.xy, data.noise, terms), data_mm, known_mm)


def realise(plan: Plan, groups: Sequence[Group], feedback: Feedback = SILENT) -> Iterator[np.ndarray]:
    """For each field of the groups in turn, the realisations as (cell, realisation)."""
    fixed = np.concatenate([group.fixed_mm for group in groups])
    for fixed_mm, nodes in zip(fixed, _each_field(groups, _nodes(plan, groups, feedback))):
        field = np.empty((len(plan.layout.cells), nodes.shape[1]), dtype=np.float32)
        field[plan.layout.data.cells], field[plan.node_cells] = fixed_mm[:, None], nodes
        yield field


def summarise(plan: Plan, groups: Sequence[Group], feedback: Feedback = SILENT) -> np.ndarray:
    """The mean, Q1 and Q3 of the same realisations, as (statistic, field, cell)."""
    fixed = np.concatenate([group.fixed_mm for group in groups])
    summary = np.empty((3, len(fixed), len(plan.layout.cells)), dtype=np.float32)
    summary[:, :, plan.layout.data.cells] = fixed
    size = _BLOCK_DRAWS // plan.layout.settings.realisations

    def of_nodes(nodes: np.ndarray) -> np.ndarray:
        found = np.empty((3, len(nodes)))
        for start in range(0, len(nodes), size):
            feedback.check()
            found[:, start : start + size] = statistics(nodes[start : start + size])
        return found

    for field, found in enumerate(_each_field(groups, map(of_nodes, _nodes(plan, groups, feedback)))):
        summary[:, field, plan.node_cells] = found
    return summary


def _each_field(groups: Sequence[Group], drawn: Iterator[np.ndarray]) -> Iterator[np.ndarray]:
    """Turn the values of the fields that were drawn, or their means and quantiles, into those of every field."""
    for group in groups:
        for values in islice(drawn, len(group.depth_mm)):
            yield from [values] if group.shares is None else (1 + (values - 1) * share for share in group.shares)


def statistics(draws: np.ndarray) -> np.ndarray:
    """The mean, Q1 and Q3 of each row. Quartiles lie between the middles of slices, as stratified draws do."""
    position = np.array([0.25, 0.75]) * draws.shape[1] - 0.5
    below, share = np.floor(position).astype(int), position % 1
    ascending = np.sort(draws, axis=1)
    quartiles = ascending[:, below] * (1 - share) + ascending[:, below + 1] * share
    return np.vstack([np.einsum("nr->n", ascending) / draws.shape[1], quartiles.T])


def fields_at_once(cells: int, realisations: int) -> int:
    """Return how many fields are drawn together."""
    return max(DRAWS_AT_ONCE // max(cells * realisations, 1), 1)


def _nodes(plan: Plan, groups: Sequence[Group], feedback: Feedback) -> Iterator[np.ndarray]:
    """For each field in turn, the draws as (node, realisation). Each is overwritten once the next is asked for."""
    nodes, realisations = plan.strata.shape
    count = sum(len(group.depth_mm) for group in groups)
    batches = np.array_split(np.arange(count), -(-count // fields_at_once(nodes, realisations)))
    waiting = (field for group in groups for field in _kriged_fields(plan, group, feedback))
    draws = np.empty((len(batches[0]), nodes + 1, realisations), dtype=np.float32)
    for size in map(len, batches):
        if nodes:
            _walk(plan, list(islice(waiting, size)), draws[:size], feedback)
        yield from draws[:size, :-1]


def _kriged_fields(plan: Plan, group: Group, feedback: Feedback) -> list[_KrigedField]:
    covariances = np.r_[group.normalised.covariance(plan.classes.distances_m), 0]
    weights, deviation = sequence_weights(plan, group.normalised, covariances, feedback)
    kriged, drift = _from_stations(plan, group, covariances, feedback)
    return [
        _KrigedField(depth_mm, spread_mm, weights, deviation, kriged_mm, drift)
        for depth_mm, spread_mm, kriged_mm in zip(group.depth_mm, group.spread_mm, kriged.T)
    ]


def _from_stations(
    plan: Plan, group: Group, covariances: np.ndarray, feedback: Feedback
) -> tuple[np.ndarray, np.ndarray]:
    """The kriged depths as (node, field), and how an unknown mean's errors move them, as (node, direction)."""
    dual, layout = group.dual, plan.layout
    covariates = {name: values[plan.node_cells] for name, values in layout.cell_covariates.items()}
    terms = drift_terms(len(plan.node_cells), group.normalised, layout.settings.kriging, covariates)
    values = np.einsum("nt,tf->nf", terms, np.hstack([dual.coefficients, dual.coefficient_errors]))
    weights = np.hstack([dual.weights, dual.weight_errors]).T.copy()
    for number, block in enumerate(plan.blocks if weights.size else []):
        feedback.check()
        # Not a matrix product: BLAS would start threads of its own beside ours, and they spin.
        values[block] += np.einsum("nd,fd->nf", covariances.take(plan.classes_to_data(number), mode="wrap"), weights)
    kriged, drift = np.hsplit(values, [len(dual.known_mm)])
    return kriged + dual.known_mm, drift


def _walk(plan: Plan, fields: Sequence[_KrigedField], draws: np.ndarray, feedback: Feedback) -> None:
    """Follow the path, and fill `draws` as (field, node, realisation). Until the end it holds the departures."""
    weights = np.array([each.weights for each in fields])
    deviation = np.array([each.deviation for each in fields])
    kriged = np.array([each.kriged_mm for each in fields])[..., None]
    drift = np.zeros((*deviation.shape, max(each.drift.shape[1] for each in fields)))
    for own, each in zip(drift, fields):
        own[:, : each.drift.shape[1]] = each.drift
    distributions = LocalDistributions.build(
        np.array([each.depth_mm for each in fields]),
        plan.layout.station_weights,
        np.array([each.spread_mm for each in fields]),
        deviation,
        draws.shape[2],
    )
    first_distribution = distributions.first_of(deviation)
    deviation_mm = (deviation[..., None] * distributions.spread_mm).astype(np.float32)
    settled = distributions.bounded(kriged.astype(np.float32))

    def expected(nodes: slice) -> np.ndarray:
        if drift.shape[2] == 0:
            return settled[:, nodes]
        # Each realisation has its own value of the unknown mean.
        shift = np.einsum("fnt,tr->fnr", drift[:, nodes], plan.mean_scores[: drift.shape[2]])
        return distributions.bounded((kriged[:, nodes] + shift * distributions.spread_mm).astype(np.float32))

    draws[:, -1] = 0  # for absent neighbours
    size = _STEP_DRAWS // draws[:, 0].size + 1
    for nodes in _in_steps(plan.levels, size):
        feedback.check()
        around = expected(nodes)
        # Not a matrix product, whose last digits would depend on the BLAS that the program has loaded.
        mean = np.einsum("fnk,fnkr->fnr", weights[:, nodes], draws.take(plan.neighbours[nodes], axis=1, mode="wrap"))
        mean += around
        drawn = distributions.draw(mean, deviation_mm[:, nodes], first_distribution[:, nodes], plan.strata[nodes])
        np.subtract(drawn, around, out=draws[:, nodes])
    for nodes in _in_steps([slice(0, len(plan.node_cells))], 4 * size):
        feedback.check()
        draws[:, nodes] += expected(nodes)


def _in_steps(runs: Sequence[slice], size: int) -> Iterator[slice]:
    return (slice(start, min(start + size, run.stop)) for run in runs for start in range(run.start, run.stop, size))
