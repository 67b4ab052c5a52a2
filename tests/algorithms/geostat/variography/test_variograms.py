import gstools
import numpy as np
import pandas as pd
import pytest
from scipy.spatial.distance import cdist, pdist

from rainatlas.algorithms.base.errors import InputError
from rainatlas.algorithms.base.feedback import SILENT
from rainatlas.algorithms.base.origin import Origin
from rainatlas.algorithms.geostat.gauges import Gauges
from rainatlas.algorithms.geostat.settings import VariogramFit, VariogramSettings
from rainatlas.algorithms.geostat.simulation.fields import complete_variograms
from rainatlas.algorithms.geostat.variogram import MODELS, Anisotropy, Structure, Variogram, correlation
from rainatlas.algorithms.geostat.variography.fit import fit_variograms
from rainatlas.algorithms.geostat.variography.least_squares import Empirical, Lags, fit_variogram
from rainatlas.algorithms.geostat.variography.likelihood import Sample, fit_pooled
from rainatlas.algorithms.geostat.variography.outliers import find_outliers, nearest_others
from rainatlas.algorithms.geostat.variography.table import read_variograms, variogram_frame
from rainatlas.algorithms.tables.table import Table
from rainatlas.benchmarks.planted import panda_stations, planted_maxima

XY = np.random.default_rng(0).random((300, 2)) * 500_000
PUBLISHED = Variogram(18.1, (Structure("spherical", 47_617, 9.0), Structure("spherical", 88_195, 10.9)))


@pytest.fixture
def network():
    stations = panda_stations()
    return Gauges.of(stations, planted_maxima(stations, (60,), years=10)).network()


def test_ranges_are_practical_ranges():
    assert [float(correlation(model, np.array([1.0]))[0]) for model in MODELS] == pytest.approx(
        [0, np.exp(-3), np.exp(-3)]
    )


def test_the_empirical_variogram_equals_brute_force():
    depth, lags = np.random.default_rng(1).random(300), Lags(XY, 10)
    lag = np.digitize(pdist(XY), lags.edges_m) - 1
    expected = [np.mean(pdist(depth[:, None])[lag == each] ** 2) / 2 for each in range(len(lags.lag_m))]
    assert lags.estimate(depth, np.full(300, True)).semivariance_mm2 == pytest.approx(expected)


def test_least_squares_recovers_a_nested_model():
    lags = Lags(XY, 20)
    fitted = fit_variogram(
        lags, Empirical(lags.lag_m, PUBLISHED.semivariance(lags.lag_m), np.full(len(lags.lag_m), 100)), 1
    )
    assert fitted.structures
    assert fitted.semivariance(lags.lag_m) == pytest.approx(PUBLISHED.semivariance(lags.lag_m), rel=0.04)


@pytest.mark.parametrize("stations", [300, 700])
def test_likelihood_recovers_planted_fields(stations):
    xy = np.random.default_rng(0).random((stations, 2)) * 500_000
    model = gstools.Spherical(dim=2, var=6, nugget=4, len_scale=150_000)
    root = np.linalg.cholesky(model.cov_nugget(cdist(xy, xy)))
    fitted = fit_pooled(
        [Sample(60, xy, np.ones(stations), 30 + (root @ np.random.default_rng(1).normal(size=(stations, 20))).T)],
        SILENT,
    )[0]
    distance = np.array([10e3, 30e3, 60e3, 100e3])
    assert np.mean([each.semivariance(distance) for each in fitted], axis=0) == pytest.approx(
        model.variogram(distance), rel=0.15
    )


def test_global_and_local_outliers_are_told_apart_and_capped():
    depth = 20 + XY[:, 0] / 20_000 + np.random.default_rng(1).normal(0, 0.5, 300)
    driest, none = int(XY[:, 0].argmin()), np.full(300, False)
    depth[7], depth[driest] = 150, 35
    assert find_outliers(depth, nearest_others(XY), 4.5, 0.05, none) == {7: "global", driest: "local"}
    assert find_outliers(depth, nearest_others(XY), 4.5, 0.003, none) == {7: "global"}
    assert find_outliers(depth, nearest_others(XY), 4.5, 0, none) == {}


@pytest.mark.parametrize("fit", VariogramFit)
def test_masking_shields_the_variogram_and_can_be_overridden(network, fit):
    field, near = (60, 5), np.array(60_000.0)
    clean = fit_variograms(network, VariogramSettings(fit))[field].variogram.semivariance(near)
    network.depths.depth_mm[0, 4, 10] = 100
    masked = fit_variograms(network, VariogramSettings(fit))[field]
    assert masked.masked[10] == "global" and masked.variogram.variance_factor > 3
    assert masked.variogram.semivariance(near) == pytest.approx(clean, rel=0.2)
    ids = network.stations.ids
    overridden = fit_variograms(network, VariogramSettings(fit, always_mask=(ids[3],), never_mask=(ids[10],)))[field]
    assert overridden.masked[3] == "user" and 10 not in overridden.masked
    assert overridden.variogram.semivariance(near) > 3 * clean
    with pytest.raises(InputError, match="not among those in use: nowhere"):
        fit_variograms(network, VariogramSettings(fit, always_mask=("nowhere",)))


def test_the_table_reads_back_and_missing_rows_are_fitted(network, log):
    given = {(60, 1): PUBLISHED, (60, 2): Variogram(3.0, (), 1.5, Anisotropy(30, 0.5))}
    assert read_variograms(Table("t", variogram_frame(given, Origin()))) == given
    complete = complete_variograms(network, given, VariogramSettings(), log.feedback)
    assert complete[60, 1] == PUBLISHED and len(complete) == 10
    assert log.warned("60 min rank 3")
    with pytest.raises(InputError, match="RANKS"):
        complete_variograms(network, {(60, 30): PUBLISHED}, VariogramSettings())


@pytest.mark.parametrize(
    ("edit", "message"),
    [
        ({"model_1": "cubic"}, "must be one of"),
        ({"model_2": None}, "must be one of"),
        ({"range_1_m": 47.6}, "must be in metres"),
        ({"sill_2_mm2": -1}, "variance of 0 or more"),
        ({"nugget_mm2": None}, "variance of 0 or more"),
        ({"rank": 1}, "occurs twice"),
    ],
)
def test_bad_edits_are_refused_by_row(edit, message):
    frame = variogram_frame({(60, 1): PUBLISHED, (60, 2): PUBLISHED}, Origin())
    with pytest.raises(InputError, match=f"t, row 1.*{message}"):
        read_variograms(Table("t", pd.concat([frame[:1].astype(object), frame[1:].assign(**edit).astype(object)])))


@pytest.mark.parametrize(("ratio", "expected"), [(1, Anisotropy()), (0.3, Anisotropy(60, 0.35))])
def test_anisotropy_is_found_only_where_it_was_planted(ratio, expected):
    model = gstools.Spherical(dim=2, var=8, len_scale=250_000, anis=ratio, angles=np.radians(90 - 60))
    depth = 30 + gstools.SRF(model, seed=1)(XY.T) + np.random.default_rng(1).normal(size=(10, 300))
    assert fit_pooled([Sample(60, XY, np.ones(300), depth)], SILENT, anisotropy=True)[0][0].anisotropy == expected
