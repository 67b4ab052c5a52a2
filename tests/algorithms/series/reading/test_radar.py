"""Synthetic radar rasters, written with GDAL and sampled here with slices."""

import numpy as np
import pytest

from rainatlas.algorithms.base.errors import InputError
from rainatlas.algorithms.series.reading import radar as radar_module
from rainatlas.algorithms.series.reading.radar import radar_series
from rainatlas.algorithms.series.reading.radar_sampling import lattice, raster_files
from rainatlas.algorithms.series.reading.radar_settings import RadarSettings, Square, Statistic
from rainatlas.algorithms.series.settings import ReadSettings, Unit
from rainatlas.algorithms.spatial import raster
from rainatlas.algorithms.spatial.stations import Stations
from support.radar import LEFT, TOP, write_bands
from support.records import minute

RAIN = np.random.default_rng(1).gamma(1, 1, (4, 12, 15)).round(2) + 0.01
IDS = np.array(["in", "out"], dtype=object)
STATIONS = Stations(IDS, IDS, np.array([[LEFT + 7900, TOP - 4100], [LEFT - 9000, TOP]]), "EPSG:2180")


def archive(folder, rain=RAIN, **options):
    for number, frame in enumerate(rain, 1):
        write_bands(folder / f"rain_2020-06-01T12{number}0.tif", {"": frame}, **options)
    return raster_files(folder)


@pytest.mark.parametrize("backend", ["rasterio", "gdal"])
@pytest.mark.parametrize(
    ("square", "statistic", "expected"),
    [
        (Square.PIXEL, Statistic.LARGEST, RAIN[:, 4, 7]),
        (Square.THREE_KM, Statistic.MEAN, RAIN[:, 3:6, 6:9].mean(axis=(1, 2))),
        (Square.FIVE_KM, Statistic.LARGEST, RAIN[:, 2:7, 5:10].max(axis=(1, 2))),
    ],
)
def test_the_pixel_and_the_squares(tmp_path, monkeypatch, log, backend, square, statistic, expected):
    monkeypatch.setattr(raster, "backend_name", lambda: backend)
    monkeypatch.setattr(radar_module, "_VALUES_AT_ONCE", 6)
    (series,) = radar_series(archive(tmp_path), STATIONS, RadarSettings(square, statistic), feedback=log.feedback)
    assert series.depth_mm == pytest.approx(expected)
    assert (series.start_min - minute("2020-06-01T12:00")).tolist() == [0, 10, 20, 30]
    assert log.warned("out has no depths")


def test_a_square_on_a_raster_in_degrees(tmp_path):
    # At 60 degrees north these pixels are 1.1 km high and 0.56 km wide.
    paths = archive(tmp_path, epsg=4326, transform=(10, 0.01, 0, 60.05, 0, -0.01))
    station = Stations(IDS[:1], IDS[:1], np.array([[10.075, 60.005]]), "EPSG:4326").projected("EPSG:25832")
    (series,) = radar_series(paths, station, RadarSettings(Square.THREE_KM, Statistic.MEAN))
    assert series.depth_mm == pytest.approx(RAIN[:, 3:6, 5:10].mean(axis=(1, 2)))


def test_poor_quality_no_data_and_bad_or_missing_rasters_are_gaps(tmp_path, log):
    one = np.full((12, 15), 1.5)
    for time, depth, quality in (("1210", 1, 0.9), ("1220", 1, 0.2), ("1230", np.nan, 1), ("1250", 2, 0.5)):
        write_bands(tmp_path / f"20200601{time}.tif", {"": one * depth, "QI": one / 1.5 * quality})
    (tmp_path / "202006011240.tif").write_text("cut short")
    write_bands(tmp_path / "legend.tif", {"": one})
    write_bands(tmp_path / "z_202006011210.tif", {"": one})
    settings = ReadSettings(least_quality=0.5, unit=Unit.MM_H, time_zone="UTC+2")
    (series,) = radar_series(raster_files(tmp_path), STATIONS, settings=settings, feedback=log.feedback)
    assert series.depth_mm == pytest.approx([0.25, 0.5])
    assert (series.observed[10] - minute("2020-06-01T10:00")).tolist() == [[0, 10], [40, 50]]
    assert (
        log.warned("1240.tif is not a raster") and log.warned("legend.tif bears no time") and log.warned("Two rasters")
    )


def test_refusals(tmp_path):
    paths = archive(tmp_path, (RAIN * 100).round())
    with pytest.raises(InputError, match="only whole numbers.*RADAR_UNIT"):
        list(radar_series(paths, STATIONS))
    with pytest.raises(InputError, match="No station lies on"):
        list(radar_series(paths, STATIONS.select(np.array([1]))))
    write_bands(tmp_path / "large.tif", {"": np.zeros((80, 80))})
    with pytest.raises(InputError, match="6400 points.*SPACING"):
        lattice(tmp_path / "large.tif", 1000)


def test_undetect_is_dry_and_an_unknown_code_in_its_place_is_refused(tmp_path):
    def read(code):
        rain = np.concatenate([RAIN[:1], np.full_like(RAIN[1:], code)])
        return next(radar_series(archive(tmp_path, rain), STATIONS, RadarSettings(Square.PIXEL)))

    series = read(-8888000)
    assert series.depth_mm == pytest.approx([RAIN[0, 4, 7]]) and np.diff(series.observed[10]).tolist() == [[40]]
    with pytest.raises(InputError, match="-32 may mean dry"):
        read(-32)
