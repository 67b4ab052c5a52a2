from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy.spatial.distance import pdist

from rainatlas.algorithms.base.errors import InputError
from rainatlas.algorithms.base.origin import Origin
from rainatlas.algorithms.geostat.gauges import Gauges
from rainatlas.algorithms.geostat.settings import VariogramFit, VariogramSettings
from rainatlas.algorithms.geostat.variogram import MODELS, Anisotropy, Structure, Variogram, correlation
from rainatlas.algorithms.geostat.variography.fit import complete_variograms, fit_variograms
from rainatlas.algorithms.geostat.variography.least_squares import Empirical, Lags, fit_variogram
from rainatlas.algorithms.geostat.variography.outliers import find_outliers, nearest_others
from rainatlas.algorithms.geostat.variography.session import VariogramSession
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


def test_global_and_local_outliers_are_told_apart_and_capped():
    depth = 20 + XY[:, 0] / 20_000 + np.random.default_rng(1).normal(0, 0.5, 300)
    driest, none = int(XY[:, 0].argmin()), np.full(300, False)
    depth[7], depth[driest] = 150, 35
    assert find_outliers(depth, nearest_others(XY), 4.5, 0.05, none) == {7: "global", driest: "local"}
    assert find_outliers(depth, nearest_others(XY), 4.5, 0.003, none) == {7: "global"}
    assert find_outliers(depth, nearest_others(XY), 4.5, 0, none) == {}


@pytest.mark.parametrize("fit", VariogramFit)
def test_masking_shields_the_variogram_and_can_be_overridden(fit):
    stations, field, near = panda_stations(), (60, 5), np.array(60_000.0)
    maxima = planted_maxima(stations, (60,), years=10)
    network = Gauges.of(stations, maxima).network()
    clean, ids = fit_variograms(network, VariogramSettings(fit))[field].variogram, network.stations.ids
    wet = replace(maxima, depth_mm=np.where(maxima.station == ids[10], 6, 1) * maxima.depth_mm)
    network = Gauges.of(stations, wet).network()
    masked = fit_variograms(network, VariogramSettings(fit))[field]
    assert masked.masked[10] == "global" and (fit is VariogramFit.POOLED or masked.variogram.variance_factor > 3)
    assert masked.variogram.semivariance(near) == pytest.approx(clean.semivariance(near), rel=0.2)
    overridden = fit_variograms(network, VariogramSettings(fit, always_mask=(ids[3],), never_mask=(ids[10],)))[field]
    assert overridden.masked[3] == "user" and 10 not in overridden.masked
    signal, clean_signal = (each.semivariance(near) - each.sampling_mm2 for each in (overridden.variogram, clean))
    assert signal > 3 * clean_signal
    with pytest.raises(InputError, match="not among those in use: nowhere"):
        fit_variograms(network, VariogramSettings(fit, always_mask=("nowhere",)))


def test_the_table_reads_back_and_missing_rows_are_fitted(network, log):
    given = {(60, 1): PUBLISHED, (60, 2): Variogram(3.0, (), 1.5, Anisotropy(30, 0.5))}
    assert read_variograms(Table("t", variogram_frame(given, Origin()))) == given
    complete = complete_variograms(network, given, VariogramSettings(), log.feedback)
    assert complete[60, 1] == PUBLISHED and len(complete) == 10
    assert any("60 min rank 3" in line for line in log.infos)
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


def test_a_fitted_table_reads_back_whole(network):
    fitted = {field: each.variogram for field, each in fit_variograms(network).items()}
    fitted[60, 1] = replace(fitted[60, 1], covariates=("raster2", "mean_rainfall"))
    frame = variogram_frame(fitted, Origin())
    assert read_variograms(Table("t", frame)) == fitted
    assert read_variograms(Table("t", frame.drop(columns="covariates")))[60, 1].covariates == ("raster1",)


@pytest.mark.parametrize("fit", VariogramFit)
def test_a_session_refits_as_a_build_would_and_can_undo(network, fit):
    session, station = VariogramSession(network, VariogramSettings(fit)), network.stations.ids[3]
    assert session.automatic == {
        field: each.variogram for field, each in fit_variograms(network, VariogramSettings(fit)).items()
    }
    changed = session.set_masks({field: {station: True} for field in network.fields})
    built = fit_variograms(network, VariogramSettings(fit, always_mask=(station,)))
    distance = np.array([2e4, 1e5, 3e5])
    assert changed != session.automatic and session.field((60, 5)).masked[3]
    assert changed[60, 5].semivariance(distance) == pytest.approx(
        built[60, 5].variogram.semivariance(distance), rel=0.05
    )
    assert session.set_masks({(60, 1): {}}) == session.automatic
    no_nugget = replace(session.automatic[60, 5], nugget_mm2=0, structures=(Structure("gaussian", 3e5, 9),))
    assert session.error_percent((60, 5), no_nugget) > session.error_percent((60, 5), session.automatic[60, 5])
