"""Whole builds of spoiled synthetic networks, and the screening of real ones."""

import numpy as np
import pytest

from rainatlas.algorithms.atlas.recipe import prepare
from rainatlas.algorithms.atlas.settings import BuildSettings
from rainatlas.algorithms.checks.findings import Check
from rainatlas.benchmarks.screening import real_network
from rainatlas.benchmarks.spoiled import SLIPS, CleanNetwork, Trials
from support.real_data import real

TRIALS = Trials(CleanNetwork(seed=11))
CAUSES = {
    "the network in another unit": " unit",
    "a district in another unit": "do not share one unit",
    "degrees as metres": "look like degrees",
}


@pytest.mark.parametrize(("number", "slip"), list(enumerate(SLIPS)))
def test_a_random_slip_leaves_the_design_rain_within_a_tenth_or_is_refused_with_its_cause(number, slip):
    random = np.random.default_rng(number)
    outcome = TRIALS.run(slip, SLIPS[slip][random.integers(len(SLIPS[slip]))], random)
    assert CAUSES[slip] in outcome.said if np.isnan(outcome.error) else outcome.error <= 0.1, outcome


def test_canada_loses_nothing_and_keeps_its_record_unless_the_method_is_the_published_one():
    real("canada")
    inputs = real_network("canada")
    assert len(prepare(inputs).sources.maxima) == len(inputs.records)
    published = prepare(inputs, BuildSettings().as_published())
    assert [each.subject for each in published.findings if each.check is Check.ENVELOPE] == ["station 615S001, 2005"]
    assert 90.2 not in published.sources.maxima.depth_mm[published.sources.maxima.duration_min == 30]


def test_norway_loses_its_impossible_year_and_nothing_that_could_be_a_years_heaviest_rain():
    real("norway")
    inputs = real_network("norway")
    given, kept = inputs.records, prepare(inputs).sources.maxima
    lost = set(zip(given.station, given.year)) - set(zip(kept.station, kept.year))
    known = {("26500", 2015), ("26580", 2015), ("26590", 2015)}
    assert known <= lost
    for station, year in lost - known:
        assert given.depth_mm[(given.station == station) & (given.year == year) & (given.duration_min == 60)] < 6
