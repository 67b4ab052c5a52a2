from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from lmoments3 import distr

from rainatlas.algorithms.analysis.samples import usable_samples
from rainatlas.algorithms.analysis.settings import StationSettings
from rainatlas.algorithms.analysis.station.model import fit_station, fit_stations
from rainatlas.algorithms.analysis.station.power_law import fit_power_law, power_law_of
from rainatlas.algorithms.analysis.station.tables import parameter_frame, power_law_frame
from rainatlas.algorithms.base.errors import InputError
from rainatlas.algorithms.base.units import STANDARD_DURATIONS_MIN
from rainatlas.algorithms.checks.screening import screen
from rainatlas.algorithms.checks.settings import CheckSettings
from rainatlas.algorithms.frequency.settings import RankSettings
from rainatlas.algorithms.maxima.table import read_maxima
from rainatlas.algorithms.tables.table import Table
from rainatlas.benchmarks.gauges import gauge_of, interval_misses, sample_of, true_depth_mm
from rainatlas.benchmarks.planted import PANDA

QUICK = StationSettings(resamples=50)


def test_the_published_station():
    table = pd.read_csv(PANDA / "table-4-1-intensity.csv")
    model = fit_station([sample_of(table[str(each)] * each * 0.006, "a", each) for each in STANDARD_DURATIONS_MIN])
    own = (
        parameter_frame(model)
        .set_index("duration_min")
        .loc[[15, 45, 180, 1440], ["own_k", "own_sigma_mm", "own_mu_mm"]]
    )
    expected = [[0.365, 2.063, 10.021], [0.359, 2.871, 14.101], [-0.362, 10.585, 18.475], [0.114, 4.380, 30.162]]
    assert own.to_numpy() == pytest.approx(np.array(expected), abs=1e-3)
    assert model.own.depth_mm(100)[[4, 8]] == pytest.approx([47.9, 42.2], abs=0.05)
    at_45, at_180 = model.depths_mm([100])[0, [4, 8], 0]
    assert 42.2 < at_45 <= at_180
    # The monograph finds R above 0.98 for both models at every station.
    assert (power_law_frame(model)[["power_r", "gpd_r"]] > 0.98).all(axis=None)


def test_annual_maxima_give_the_gev_quantile_of_the_same_rate():
    samples = gauge_of([60], 40, 0.1, True, 3)
    theirs = distr.gev.ppf(np.exp(-1 / np.array([1, 3, 100])), **distr.gev.lmom_fit(list(samples[0].depth_mm)))
    assert fit_station(samples, QUICK).depths_mm([1, 3, 100])[0, 0] == pytest.approx(theirs, rel=1e-4)


@pytest.mark.parametrize("peaks_a_year", [0.5, 1, 3])
def test_any_number_of_peaks_a_year_gives_the_true_curve(peaks_a_year):
    years = 300
    frequency = years / (np.arange(years * peaks_a_year) + 0.5)
    model = fit_station([replace(sample_of(true_depth_mm(15, frequency, 0.1)), years=years)], QUICK)
    assert model.depths_mm([1, 10, 100])[0, 0] == pytest.approx(
        true_depth_mm(15, np.array([1, 10, 100]), 0.1), rel=0.02
    )


@pytest.mark.parametrize("annual", [False, True])
def test_the_interval_holds_the_truth_nine_times_in_ten(annual):
    below, above, _, bias = interval_misses([15], 20, 0.1, annual, 400)
    assert (below + above < 0.125).all() and (below + above).mean() > 0.05
    assert (above < 0.07).all() and (np.abs(bias) < 0.04).all()


@given(
    st.lists(st.lists(st.integers(1, 2000), min_size=5, max_size=20, unique=True), min_size=1, max_size=5),
    st.booleans(),
)
def test_any_record_gives_consistent_curves(tenths, annual):
    durations = np.array([5, 10, 60, 90, 1440][: len(tenths)])
    samples = [sample_of(np.array(each) / 10, "a", duration, annual) for each, duration in zip(tenths, durations)]
    depths = fit_station(samples, QUICK).depths_mm([1, 1.5, 4, 10, 40, 100])
    assert (depths > 0).all() and (depths[1] <= depths[0]).all() and (depths[0] <= depths[2]).all()
    assert (np.diff(depths, axis=1) >= -1e-9).all() and (np.diff(depths, axis=2) >= -1e-9).all()
    assert (np.diff(depths / durations[:, None], axis=1) <= 1e-9).all()


def test_the_power_law_recovers_the_published_one():
    durations = np.array(STANDARD_DURATIONS_MIN)
    short, long = np.array([584.1, 700.8, 862.5, 1008.5]), np.array([1214.6, 1457.3, 1793.3, 2097.0])  # table 4.2
    t = durations[:, None]
    law = fit_power_law(durations, (1, 2, 5, 10), np.where(t < 30, short / t**0.597, long / t**0.812))
    assert law.break_min == 30 and (law.n_short, law.n_long) == pytest.approx((0.597, 0.812), abs=1e-3)
    assert law.a_short == pytest.approx(short, rel=3e-3) and law.a_long == pytest.approx(long, rel=1e-6)
    assert law.a_short / 30**law.n_short == pytest.approx(law.a_long / 30**law.n_long)


def test_the_power_law_keeps_to_what_was_observed():
    daily = power_law_of([sample_of(np.arange(30, 60) * (t / 1440) ** 0.3, "a", t) for t in (1440, 2880, 4320)])
    assert daily.break_min is None and daily.n_long == pytest.approx(0.7)
    sparse = [replace(each, years=30) for each in gauge_of([5, 15], 15, 0.1, False, 0)]
    assert power_law_of(sparse).frequencies_years == (2, 5, 10) and power_law_of(sparse[:1]) is None


def peaks(station, depths, years=12, duration=15, **more):
    rank = np.arange(1, len(depths) + 1)
    return pd.DataFrame(dict(station=station, duration_min=duration, depth_mm=depths, rank=rank, years=years, **more))


def test_unusable_samples_are_named_and_the_run_goes_on(log):
    falling = np.linspace(20, 9, 12)
    frame = pd.concat(
        [
            peaks("good", falling, step_factor=1.14),
            peaks("young", falling, years=6),
            peaks("flat", [8.0] * 12),
            peaks("few", falling[:4]),
            peaks("holed", falling).drop(4),
            peaks("headless", falling).drop(0),
        ],
        ignore_index=True,
    )
    samples = usable_samples(read_maxima(Table("maxima", frame)), feedback=log.feedback)
    good, holed = fit_stations(samples, QUICK, log.feedback)
    assert good.samples[0].depth_mm == pytest.approx(1.14 * falling)
    assert holed.samples[0].depth_mm == pytest.approx(falling, abs=0.11)
    for words in (("young", "MIN_YEARS"), ("flat", "equal"), (": few.", "too few"), ("holed", "interpolated")):
        assert log.warned(*words)
    assert log.warned("headless", "rank 1") and log.warned("good", "levels off")
    with pytest.raises(InputError, match="No station.*fewer than 40 years"):
        usable_samples(read_maxima(Table("maxima", frame)), RankSettings(least_years=40))


def test_doubtful_fits_are_named(log):
    (short,), (long,) = (gauge_of([duration], 20, 0.1, False, 0) for duration in (15, 30))
    crowded = replace(sample_of(short.depth_mm, "crowded"), years=3)
    fit_stations([short, replace(long, depth_mm=long.depth_mm / 2), crowded], QUICK, log.feedback)
    assert log.warned("disagree at 0 (15, 30 min):") and log.warned("peaks a year", ": crowded (15 min).")


def test_a_fault_at_another_duration_takes_its_year_out():
    years = np.arange(2000, 2015)
    frame = pd.DataFrame({"station": "a", "year": np.tile(years, 2), "duration_min": np.repeat([5, 60], 15)})
    frame["depth_mm"] = [*np.linspace(4, 30, 15), *np.linspace(12, 30, 14), 400]
    screened, _ = screen(read_maxima(Table("maxima", frame)), {}, CheckSettings(envelope_mm=120))
    (sample,) = usable_samples(screened, RankSettings(durations_min=(5,)))
    assert sorted(sample.year) == list(range(2000, 2014))
