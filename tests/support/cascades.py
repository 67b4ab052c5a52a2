"""Planted rain for the tests of scaling and of cascades. Nothing here uses the product's generators."""

import functools

import numpy as np
import pandas as pd
import pytest

from rainatlas.algorithms.series.whole_days import WholeDays
from support.real_data import danish_minutes
from support.records import minute


def days_of(depths, step=5, start="2001-01-01"):
    """As many whole days as the depths fill."""
    depths, steps = np.ravel(depths), 1440 // step
    count = len(depths) // steps
    return WholeDays("s", minute(start) + 1440 * np.arange(count), depths[: count * steps].reshape(count, steps))


def stand_in_totals(count, random):
    return 0.1 + 3.3 * random.weibull(0.66, count)


def halved(totals, weights, levels=8):
    """Dense blocks. `weights(parents, k)` gives each parent's two factors; k is a half's length in steps."""
    blocks = np.asarray(totals, dtype=float)[:, None]
    for level in range(levels):
        blocks = (blocks[:, :, None] * weights(blocks, 2 ** (levels - 1 - level))).reshape(len(blocks), -1)
    return blocks


def beta_lognormal(beta, sigma2, random):
    def weights(parents, k):
        shape, variance = (*parents.shape, 2), sigma2 * np.log(2) ** 2
        alive = 2.0 ** -np.reshape(beta, (-1, 1, 1))
        return (random.random(shape) < alive) / alive * random.lognormal(-variance / 2, variance**0.5, shape) / 2

    return weights


def beta_normal(p0, p05, p_beta, a, sigma, random):
    """Each parameter is a number, or a function of the parents and k."""

    def weights(parents, k):
        def value(law):
            return law(parents, k) if callable(law) else law

        def fires(law):
            return random.random(parents.shape) < value(law)

        first = np.select(
            [fires(p0), fires(p05), fires(p_beta)],
            [random.integers(2, size=parents.shape), 0.5, random.beta(value(a), value(a), parents.shape)],
            np.clip(random.normal(0.5, sigma, parents.shape), 0.001, 0.999),
        )
        return np.stack([first, 1 - first], axis=2)

    return weights


@functools.cache
def danish_days():
    """The Danish gauge in 5-minute steps, 1998 to 2016."""
    frame = danish_minutes()
    start = frame["time"].to_numpy().astype("datetime64[m]").astype(np.int64) - 1 - minute("1998-01-01")
    steps = (minute("2017-01-01") - minute("1998-01-01")) // 5
    days = days_of(np.bincount(start // 5, frame["depth_mm"], steps), start="1998-01-01")
    return days.only((days.start_min >= minute("1998-03-29")) & (days.start_min < minute("2016-10-20")))


@functools.cache
def synthetic_days():
    """A synthetic gauge in 5-minute steps, 1998 to 2003: 170 bursts a year, which begin at any time of day."""
    random = np.random.default_rng(1)
    steps = (minute("2004-01-01") - minute("1998-01-01")) // 5
    weights = beta_normal(lambda parents, k: 0.07 * k**0.5, 0, 1, lambda parents, k: 4 * k**-0.4, 0.1, random)
    bursts = halved(stand_in_totals(6 * 170, random), weights)
    position = random.integers(steps - 256, size=(len(bursts), 1)) + np.arange(256)
    return days_of(np.bincount(position.ravel(), bursts.ravel(), steps).round(3), start="1998-01-01")


# A test so marked runs everywhere on synthetic rain, and on the real gauge too where that is at hand.
on_both_gauges = pytest.mark.parametrize("gauge", [synthetic_days, danish_days], ids=["synthetic", "danish"])


def write_days(path, days):
    """The wet steps, stamped at their end."""
    day, step = np.nonzero(days.depth_mm)
    time = (days.start_min[day] + (step + 1) * days.step_min).astype("datetime64[m]")
    pd.DataFrame({"time": time, "depth_mm": days.depth_mm[day, step]}).to_csv(path, index=False)
    return path
