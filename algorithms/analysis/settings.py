"""The choices in analysing gauges one by one."""

from __future__ import annotations

from dataclasses import dataclass


@dataclass(frozen=True)
class StationSettings:
    resamples: int = 1000
    seed: int = 1


@dataclass(frozen=True)
class ComparisonSettings:
    two_parameter: bool = False  # add the normal distribution, and the log-normal, Weibull and gamma that start at 0
    level: float = 0.05  # the significance level of the tests of fit
    resamples: int = 199
    seed: int = 1
