"""The files of official atlases. Those in fixtures/tables have the sources' layouts and invented values."""

import json
import math
import shutil
import zipfile
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from rainatlas.algorithms.atlas.atlas_file import read_atlas, write_atlas
from rainatlas.algorithms.atlas.official import kostra, noaa, pmaxtp
from rainatlas.algorithms.atlas.official.points import point_atlas
from rainatlas.algorithms.atlas.published_files import import_path
from rainatlas.algorithms.atlas.settings import ImportSettings, Probability
from rainatlas.algorithms.base.errors import InputError
from rainatlas.algorithms.spatial import raster
from rainatlas.algorithms.spatial.grid import positions_in
from rainatlas.algorithms.spatial.projection import WGS84, project_points
from support.real_data import real

FILES = Path(__file__).parents[2] / "fixtures" / "tables"
PMAXTP = (FILES / "pmaxtp_api.json").read_text()
NOAA = (FILES / "atlas14_inches.csv").read_text()
HOUR = "StatRR_KOSTRA-DWD-2020_D00060.csv"


def at(atlas, lat, lon, duration, frequency):
    cell = atlas.grid.cells_at(project_points(np.array([[lon, lat]]), WGS84, atlas.grid.crs))
    position = positions_in(atlas.cells, cell)
    if position[0] < 0:
        return None
    return {name: each.item() for name, each in atlas.depths_mm([duration], [frequency], position).items()}


def saved(atlas, folder):
    write_atlas(folder / "atlas.tif", atlas)
    return read_atlas(folder / "atlas.tif")


def test_pmaxtp_keeps_its_place_credit_notes_and_every_probability(tmp_path):
    atlas = saved(import_path(FILES / "pmaxtp_api.json", ImportSettings(credit="Mine")), tmp_path)
    for percent, depth in json.loads(PMAXTP)["data"]["ks"]["15"].items():
        assert at(atlas, 52, 19, 15, round(100 / float(percent), 4))["mean"] == pytest.approx(depth)
    assert at(atlas, 52, 19, 15, 1)["mean"] == pytest.approx(8.17)
    assert at(atlas, 52, 19, 15, 10_000) == pytest.approx({"mean": 45.74, "upper": 50.31})
    assert "C = 100/p" in atlas.notes[0] and "no lower bound" in atlas.notes[-1]
    assert not atlas.has_90_percent_interval and "90" not in atlas.bound_label("upper") + atlas.interval_label
    assert "Instytut Meteorologii" in atlas.provenance.origin.credit and "Mine" in atlas.provenance.origin.credit


@pytest.mark.parametrize(("method", "probability"), [("AMP", Probability.NOT_STATED), ("POT", Probability.ANNUAL)])
def test_pmaxtp_as_the_chance_in_a_year(method, probability):
    atlas = point_atlas([pmaxtp.read_reply(PMAXTP.replace("POT", method).encode(), "reply", probability)])
    assert at(atlas, 52, 19, 15, 1 / math.log(2))["mean"] == pytest.approx(10.99, abs=1e-3)
    assert "chance in a year" in atlas.notes[0]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (PMAXTP[:900], "not a whole answer"),
        (PMAXTP.replace('"10": 17.56', '"10": null'), "not a whole answer"),
        (PMAXTP.replace('"10": 17.56, ', ""), "not a whole answer"),
        (PMAXTP.replace('"10": 17.56', '"10": 1.756'), "1.756 mm in 15 min .* mistyped"),
        (PMAXTP.replace("POT", "new"), "PROBABILITY"),
        (PMAXTP.replace('"latitude": 52.0, ', ""), "LOCATION"),
        ('{"point": {}, "data": {}, "error": "x"}', "only for places in Poland"),
        ("<!DOCTYPE html><html></html>", "web page"),
        ("result = 'none';\nErrorMsg =  'Error 3.0: not within a project area';", "not within a project area"),
        (NOAA.rstrip()[:-14], "not a whole table"),
        (NOAA.replace("(inches)", ""), "unit in the first line"),
        (NOAA.replace("\nPRECIPITATION FREQUENCY ESTIMATES", "\nPRECIPITATION FREQUENCY ESTIMATES AT UPPER"), "bound"),
    ],
    ids=lambda value: value[:12],
)
def test_spoilt_replies_are_refused(tmp_path, text, message):
    (tmp_path / "reply.txt").write_text(text)
    with pytest.raises(InputError, match=message):
        import_path(tmp_path / "reply.txt", ImportSettings())


def test_noaa_intensities_and_annual_probabilities():
    text = (
        "Point precipitation frequency estimates (inches/hour)\nLatitude: 40\nLongitude: -90\n"
        "by duration for AEP:, '1/2,'1/100\n30-min:, 2.00,4.00\n2-hr:, 0.75,1.50\n"
    )
    atlas = point_atlas([noaa.read_reply(text.encode(), "reply")])
    assert atlas.frequencies_years == pytest.approx([1.4427, 99.4992])
    assert at(atlas, 40, -90, 120, 1.4427)["mean"] == pytest.approx(1.5 * 25.4)


def test_many_places_fill_exactly_their_own_cells_of_the_source_grid(tmp_path):
    table, grid = pmaxtp.read_reply(PMAXTP.encode(), "reply"), pmaxtp.GRID
    indices = [(344, 300), (345, 300), (344, 301), (380, 290)]
    centres = [(grid.lon + grid.width * column, grid.lat - grid.height * row) for column, row in indices]
    scaled = [{name: depths * (1 + n / 10) for name, depths in table.values.surfaces.items()} for n in range(4)]
    tables = [replace(table, lon_lat=c, values=replace(table.values, surfaces=s)) for c, s in zip(centres, scaled)]
    atlas = saved(point_atlas([*tables, tables[0]]), tmp_path)
    for number, (lon, lat) in enumerate(centres):
        for shift in (-0.0049, 0.0049):
            assert at(atlas, lat + shift, lon + shift, 15, 10)["mean"] == pytest.approx(17.56 * (1 + number / 10))
    assert at(atlas, centres[0][1], centres[0][0] - 0.0051, 15, 10) is None
    with pytest.raises(InputError, match="cannot share an atlas"):
        point_atlas([table, noaa.read_reply(NOAA.encode(), "other")])
    with pytest.raises(InputError, match="too much for one atlas"):
        point_atlas([table, replace(table, lon_lat=(-100, -20))])


def test_kostra_as_one_file_a_folder_or_zips(tmp_path, log):
    for file in (FILES / "kostra").iterdir():
        with zipfile.ZipFile(tmp_path / f"{file.name}.zip", "w") as archive:
            archive.write(file, file.name)
    for path in (FILES / "kostra" / HOUR, FILES / "kostra", tmp_path, tmp_path / f"{HOUR}.zip"):
        atlas = import_path(path, ImportSettings(), log.feedback)
        assert atlas.durations_min == (15, 60) and log.warned("20, 30, 45 min are absent")
        # Row 120, column 150 of cells of 5 km, from 3,600,000 east and 3,800,000 north
        assert atlas.grid.centres(atlas.cells).tolist() == [[4352500, 3197500], [4357500, 3197500], [4352500, 3192500]]
        depths = atlas.depths_mm([60], [100])
        assert depths["mean"].ravel() == pytest.approx([39.7, 40.7, 41.7])
        assert depths["upper"] == pytest.approx(1.15 * depths["mean"]) and "tolerance" in atlas.bound_label("upper")
    assert len(kostra.read_kostra([FILES / "kostra" / HOUR], within=(4358000, 3197000, 4358000, 3197000)).cells) == 1


@pytest.mark.parametrize(
    ("name", "spoil", "message"),
    [
        (HOUR.replace("00060", "00090"), str, "do not agree for 90 min"),
        ("kostra.csv", str, "duration in its name"),
        (HOUR, lambda text: text[: text.index("121150")], "cut short"),
        (HOUR, lambda text: text[:-30], "lacks some of its values"),
        ("StatRR_KOSTRA-DWD-2010R_D0060.csv", lambda _: "INDEX_RC;HN_001A\n2022;12.0\n", "another grid"),
    ],
)
def test_spoilt_kostra_files_are_refused(tmp_path, name, spoil, message):
    shutil.copy(FILES / "kostra" / HOUR.replace("60", "15"), tmp_path)
    (tmp_path / name).write_text(spoil((FILES / "kostra" / HOUR).read_text()))
    with pytest.raises(InputError, match=message):
        import_path(tmp_path / name, ImportSettings())


def test_environment_canadas_return_periods_stay_as_printed_unless_asked():
    site = {"site": (-75, 45), "crs": WGS84}
    printed = import_path(FILES / "eccc_idf.txt", ImportSettings(**site))
    assert printed.frequencies_years == (2, 5, 10) and "annual maxima" in printed.notes[0]
    converted = import_path(FILES / "eccc_idf.txt", ImportSettings(probability=Probability.ANNUAL, **site))
    assert converted.frequencies_years == pytest.approx([1.44, 4.48, 9.49], abs=0.01)


@pytest.mark.parametrize(
    ("name", "place", "rain", "expected"),
    [
        ("pmaxtp_poznan_POT.json", (52.4069, 16.9299), (15, 5), {"mean": 15.87}),
        (HOUR, (52.52, 13.40), (60, 100), {"mean": 48.9, "lower": 48.9 * 0.75, "upper": 48.9 * 1.25}),
        (
            "noaa_pfds_all_depth_english_pds.csv",
            (42.2919, -83.7218),
            (60, 1000),
            {"mean": 3.84 * 25.4, "lower": 2.76 * 25.4, "upper": 5.02 * 25.4},
        ),
        ("eccc_idf_v3-40_DAWSON.txt", (64.0667, -139.1167), (1440, 200), {"mean": 51.6}),
    ],
)
def test_real_files_with_no_settings(name, place, rain, expected):
    atlas = import_path(real(f"services/{name}"), ImportSettings())
    found = at(atlas, *place, *rain)
    assert {surface: found[surface] for surface in expected} == pytest.approx(expected)
    assert atlas.has_90_percent_interval == name.startswith("noaa")


@pytest.mark.parametrize("backend", ["rasterio", "gdal"])
def test_a_stored_atlas_keeps_its_places_and_notes(monkeypatch, backend):
    monkeypatch.setattr(raster, "backend_name", lambda: backend)
    atlas = read_atlas(FILES.parents[1] / "stored" / "official-1.tif")
    assert at(atlas, 52, 19, 60, 1000) == at(atlas, 52.03, 19.05, 60, 1000) == {"mean": 48, "upper": 60}
    assert at(atlas, 52.015, 19, 60, 1000) is None
    assert atlas.source_name == "PMAXTP" and "C = 100/p" in atlas.notes[0] and "no lower bound" in atlas.notes[-1]
