from dataclasses import replace

import numpy as np
import pytest
from scipy.spatial.distance import cdist

from rainatlas.algorithms.atlas.build import Sources, build_atlas
from rainatlas.algorithms.atlas.settings import BuildSettings
from rainatlas.algorithms.base.errors import InputError
from rainatlas.algorithms.frequency.settings import DailySettings, RankSettings
from rainatlas.algorithms.geostat.settings import VariogramSettings
from rainatlas.algorithms.spatial.grid import positions_in
from rainatlas.algorithms.validation.cross_validation import cross_validate
from rainatlas.algorithms.validation.folds import OURS
from rainatlas.benchmarks import accuracy
from rainatlas.benchmarks.coverage import coverage
from rainatlas.benchmarks.networks import norway, with_ranks
from rainatlas.benchmarks.planted import panda_stations, planted_maxima
from rainatlas.benchmarks.stormy import Climate
from support.real_data import real

STATIONS = panda_stations().select(np.arange(40))
MAXIMA = planted_maxima(STATIONS, (60, 1440), years=np.random.default_rng(0).integers(10, 40, 40))


@pytest.mark.parametrize("folds", [0, 4])
def test_a_left_out_station_has_no_part_in_its_own_prediction(folds):
    number = MAXIMA.station.astype(int)
    maxima = MAXIMA.select((number <= 14) & ((MAXIMA.duration_min == 1440) | (number % 2 == 1)))
    changed = replace(maxima, depth_mm=np.where(maxima.station == "7", maxima.depth_mm**1.1 * 0.9, maxima.depth_mm))
    settings = BuildSettings(
        ranks=RankSettings(ranks=6, daily=DailySettings()), variograms=VariogramSettings(anisotropy=True)
    )
    before, after = (
        cross_validate(
            Sources(STATIONS, each, covariates=[lambda xy, _: xy[:, 1] / 1000]),
            settings,
            folds=folds,
            with_published=True,
        )
        for each in (maxima, changed)
    )
    station = list(before.network.stations.ids).index("7")
    for method, predicted in before.design_mm.items():
        np.testing.assert_allclose(after.design_mm[method][..., station], predicted[..., station], rtol=1e-6)
        assert np.nanmax(np.abs(after.design_mm[method] / predicted - 1)) > 1e-3
    np.testing.assert_allclose(after.bands_mm[..., station], before.bands_mm[..., station], rtol=1e-6)


def test_predictions_are_those_of_an_atlas_built_without_the_fold():
    settings = BuildSettings(ranks=RankSettings(ranks=20))
    validation = cross_validate(Sources(STATIONS, MAXIMA), settings, folds=5)
    out = validation.network.stations.ids.astype(int) % 5 == 1
    atlas, _ = build_atlas(Sources(STATIONS, MAXIMA.select(MAXIMA.station.astype(int) % 5 != 1)), settings)
    cells = positions_in(atlas.cells, atlas.grid.cells_at(validation.network.stations.xy[out]))
    built = atlas.depths_mm((60, 1440), (2, 5, 10), cells[cells >= 0])
    np.testing.assert_allclose(validation.design_mm[OURS][..., out][..., cells >= 0], built["mean"], rtol=0.01)
    np.testing.assert_allclose(
        validation.bands_mm[:2, ..., out][..., cells >= 0], [built["q1"], built["q3"]], rtol=0.03
    )


def test_observed_depths_and_simple_baselines_by_hand():
    maxima = planted_maxima(STATIONS, (60,), years=19)
    validation = cross_validate(Sources(STATIONS, maxima), frequencies_years=(5, 50))
    ids, xy = validation.network.stations.ids, validation.network.stations.xy
    fourth = np.array([maxima.depth_mm[(maxima.station == each) & (maxima.rank == 4)][0] for each in ids])
    assert validation.observed_mm[0, 0] == pytest.approx(fourth) and np.isnan(validation.observed_mm[0, 1]).all()
    weights = (cdist(xy, xy) + np.diag(np.full(40, np.inf))) ** -2
    assert validation.design_mm["nearest"][0, 0] == pytest.approx(fourth[weights.argmax(axis=1)])
    assert validation.design_mm["inverse_distance"][0, 0] == pytest.approx(
        weights @ fourth / weights.sum(axis=1), rel=1e-4
    )


def test_too_few_stations_and_too_rare_rain_are_refused():
    with pytest.raises(InputError, match="fewer than 3 stations remain"):
        cross_validate(Sources(STATIONS.select(np.arange(3)), MAXIMA))
    with pytest.raises(InputError, match="long enough"):
        cross_validate(Sources(STATIONS, MAXIMA), frequencies_years=(100,), folds=2)


def test_southern_norway_in_the_same_years():
    sources, settings = with_ranks(norway(real("norway").parent), durations_min=(10, 60, 360, 1440))
    scores = accuracy.design_scores(sources, settings).loc["design depth", "mape_percent"]
    measured_independently = 19.6, 18.0
    assert (scores["nearest"], scores["inverse_distance"]) == pytest.approx(measured_independently, abs=0.1)
    assert scores[OURS] < scores["kriging"] < scores["inverse_distance"]


def test_the_interval_holds_the_truth_about_nine_times_in_ten():
    """A network's errors go together, so its share varies by 13 points, and the mean of twelve networks' by 4."""
    climates = (
        Climate(stations=60),
        Climate(stations=60, years=(10, 40), storms="cells", storm_m=50_000),
        Climate(stations=60, range_m=70_000, shape=-0.05),
    )
    held = np.array([coverage(climate, 12)[0] for climate in climates])
    assert ((held.mean(axis=0) >= 0.85) & (held.mean(axis=0) <= 0.95)).all() and (held >= 0.9 - 3 * 0.04).all()
