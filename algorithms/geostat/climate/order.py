"""The order in which durations are fitted: side by side, but each after the duration that guides it."""

from __future__ import annotations

from collections.abc import Callable
from typing import TypeVar

import numpy as np

from ...base.feedback import Feedback
from ...base.parallel import side_by_side
from ..network import BLOCK_STATIONS, Network
from .level import LevelMap
from .trend import GUIDE, Terms, guide_of, station_terms

Fitted = TypeVar("Fitted")


def fit_durations(
    network: Network,
    fit: Callable[[int, Terms, Feedback], Fitted],
    level_map: Callable[[int, Fitted], LevelMap],
    threads: int,
    feedback: Feedback,
) -> dict[int, Fitted]:
    """Fit every measured duration, and return the results in the order of `measured_durations_min`.

    `fit` gets a duration and its terms at the stations: the covariates, and its guide's level if it has a guide.
    `level_map` is asked for the map of each fitted duration that guides another.
    """
    covariates, order = station_terms(network, feedback), network.measured_durations_min
    guides = {each: guide_of(network, each) for each in order}
    terms: dict[int | None, Terms] = {None: covariates}  # by guide
    fitted: dict[int, Fitted] = {}
    # With few stations a fit is mostly Python's own work, at which threads only hinder each other.
    threads = threads if len(network.stations.ids) > BLOCK_STATIONS else 1
    while ready := [each for each in order if each not in fitted and guides[each] in terms]:
        part = feedback.part(len(fitted) / len(order), (len(fitted) + len(ready)) / len(order))
        results = side_by_side(lambda each, own: fit(each, terms[guides[each]], own), ready, threads, part)
        fitted.update(zip(ready, results))
        for guide in set(ready) & set(guides.values()):
            level = level_map(guide, fitted[guide]).mean(network.stations.xy, terms[guides[guide]], feedback)
            terms[guide] = {**covariates, GUIDE: (level, np.zeros(len(level)))}
    return {each: fitted[each] for each in order}
