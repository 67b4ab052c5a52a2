import numpy as np
import pandas as pd
import pytest
from scipy.stats import genextreme, genpareto

from rainatlas.algorithms.base.errors import InputError
from rainatlas.algorithms.frequency.gpd import fit_l_moments
from rainatlas.algorithms.frequency.ranks import Records
from rainatlas.algorithms.frequency.settings import RankSettings
from rainatlas.algorithms.geostat.gauges import Gauges
from rainatlas.algorithms.maxima.table import read_maxima
from rainatlas.algorithms.tables.table import Table
from rainatlas.benchmarks.planted import panda_stations


def rank_maxima(*arguments, **named):
    return Records.of(*arguments, **named).ranked()


def records(years, stations, annual=False, **columns):
    """Stations of one climate: peaks come once a year above 20 mm, with sigma 6 and k 0.1."""
    law = genextreme(-0.1, 20, 6) if annual else genpareto(0.1, 20, 6)
    depths = -np.sort(-law.rvs((stations, years), random_state=years))
    order = np.tile(np.arange(1, years + 1), stations)
    frame = pd.DataFrame(
        {"station": np.repeat(np.arange(stations), years), "duration_min": 1440, "depth_mm": depths.ravel(), **columns}
    )
    return read_maxima(
        Table("maxima", frame.assign(year=1900 + order) if annual else frame.assign(rank=order, years=years))
    )


@pytest.mark.parametrize("annual", [False, True])
@pytest.mark.parametrize("years", [12, 30, 60])
def test_records_of_any_length_and_kind_give_the_true_depths_on_average(years, annual):
    ranked = rank_maxima(records(years, 1500, annual), RankSettings(ranks=30))
    frequencies = np.array([1, 2, 10, 100])
    found = fit_l_moments(ranked.depth_mm[0].mean(axis=1)).depth_mm(frequencies)
    assert found == pytest.approx(genpareto.isf(1 / frequencies, 0.1, 20, 6), rel=0.03)


def test_a_record_of_the_common_length_keeps_its_depths_times_the_step_factor():
    maxima = records(30, 3, step_factor=1.14)
    assert rank_maxima(maxima).depth_mm[0].T.ravel() == pytest.approx(maxima.depth_mm * 1.14)
    assert rank_maxima(maxima, RankSettings(apply_step_factor=False)).depth_mm[0].T.ravel() == pytest.approx(
        maxima.depth_mm
    )


def test_too_few_stations_or_years_are_refused_with_the_least_number(log):
    with pytest.raises(InputError, match="at least 3 stations.*there are 2"):
        Gauges.of(panda_stations(), records(30, 3)).network()  # there is no station 0
    with pytest.raises(InputError, match="10 years of maxima each; there are 0.*MIN_YEARS"):
        Gauges.of(panda_stations(), records(9, 5)).network()
    assert len(Gauges.of(panda_stations(), records(9, 5), RankSettings(least_years=9)).network().stations.ids) == 4
    with pytest.raises(InputError, match="MIN_YEARS"):
        Gauges.of(panda_stations(), records(9, 5), RankSettings(least_years=10), log.feedback).network()
    assert log.warned("fewer than 10 years", "1, 2, 3, 4")


def test_durations_without_maxima_are_named(log):
    assert rank_maxima(records(10, 3), RankSettings((5, 1440)), log.feedback).durations_min == (1440,)
    assert log.warned("no maxima for 5 min")
