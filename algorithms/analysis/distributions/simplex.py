"""Nelder and Mead's search, for many small problems at once. scipy's takes one at a time, and minutes for a network."""

from __future__ import annotations

from typing import Callable

import numpy as np

from ...base.feedback import SILENT, Feedback

Cost = Callable[[np.ndarray, np.ndarray], np.ndarray]  # points as (problem, axis), and which problems they are of

_MOST_STEPS = 400  # a guard against a search that never settles
_TOLERANCE = 1e-5  # between the costs of a simplex's corners: far less than any difference of AIC that matters


def minimise(cost: Cost, start: np.ndarray, size: float, feedback: Feedback = SILENT) -> np.ndarray:
    """Minimise many costs at once; `start` and the result are (problem, axis).

    `size` is the edge of the first simplex. The cost may be infinite, but not at `start`.

    >>> bowls = lambda points, problems: ((points - problems[:, None] - 1) ** 2).sum(axis=1)
    >>> minimise(bowls, np.zeros((2, 2)), 0.5).round(1).tolist()
    [[1.0, 1.0], [2.0, 2.0]]
    """
    count, axes = start.shape
    best = start.copy()
    active = np.arange(count)
    corners = start[:, None] + size * np.eye(axes + 1, axes, -1)
    costs = _corner_costs(cost, corners, active)
    for _ in range(_MOST_STEPS):
        feedback.check()
        order = np.arange(len(active))[:, None], np.argsort(costs, axis=1)
        corners = corners[order]
        costs = costs[order]
        best[active] = corners[:, 0]
        going = costs[:, -1] > costs[:, 0] + _TOLERANCE
        if not going.any():
            break
        active = active[going]
        corners = corners[going]
        costs = costs[going]
        _step(cost, corners, costs, active)
    return best


def _corner_costs(cost: Cost, corners: np.ndarray, problems: np.ndarray) -> np.ndarray:
    count, per_problem, axes = corners.shape
    return cost(corners.reshape(-1, axes), np.repeat(problems, per_problem)).reshape(count, per_problem)


def _step(cost: Cost, corners: np.ndarray, costs: np.ndarray, problems: np.ndarray) -> None:
    """Move each worst corner, in place, along the line through the others' centre; failing that, shrink."""
    centre = corners[:, :-1].mean(axis=1)
    away = centre - corners[:, -1]
    reflected = cost(centre + away, problems)
    reach = np.select([reflected < costs[:, 0], reflected < costs[:, -2], reflected < costs[:, -1]], [2, 1, 0.5], -0.5)
    other = cost(centre + reach[:, None] * away, problems)
    shrink = (reach < 1) & (other >= np.minimum(reflected, costs[:, -1]))
    moved = centre + np.where(other < reflected, reach, 1)[:, None] * away
    corners[~shrink, -1] = moved[~shrink]
    costs[~shrink, -1] = np.minimum(other, reflected)[~shrink]
    if shrink.any():
        corners[shrink] = (corners[shrink] + corners[shrink, :1]) / 2
        costs[shrink] = _corner_costs(cost, corners[shrink], problems[shrink])
