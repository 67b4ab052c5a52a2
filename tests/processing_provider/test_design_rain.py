import numpy as np
import pandas as pd
import pytest
from qgis.core import QgsProcessingException
from scipy.stats import genpareto

from rainatlas.algorithms.spatial.projection import project_points
from rainatlas.algorithms.spatial.raster import open_raster
from rainatlas.scripts.headless import run_into_project
from support.toolbox import Listener, frame_of, memory_layer, run

X, Y = 500_000, 400_000  # a corner of four cells
COLUMNS = [
    "duration_min",
    "frequency_years",
    "depth_mm",
    "q1_mm",
    "q3_mm",
    "lower_mm",
    "upper_mm",
    "intensity_l_s_ha",
    "intensity_mm_h",
]


def stored_depth(path, x, y, duration, frequency):
    """Straight from the file's bands, as the format's page says."""
    with open_raster(path) as raster:
        cell = raster.grid.cells_at(np.array([[x, y]]))[0]
        mu, sigma, k = (
            raster.read(raster.band_names.index(f"mean_{name}_{duration}min")).ravel()[cell]
            for name in ("mu_mm", "sigma_mm", "k")
        )
    return genpareto.isf(1 / frequency, k, mu, sigma)


def rain(path, kind, *shapes, crs="EPSG:2180", feedback=None, **values):
    layer = memory_layer(
        f"{kind}?crs={crs}&field=name:string", [(shape, f"place {i}") for i, shape in enumerate(shapes)]
    )
    return frame_of(
        run("designrain", feedback, **{"ATLAS": path, "INPUT": layer, "DURATIONS": "60", "FREQUENCIES": "5", **values})[
            "OUTPUT"
        ]
    )


def rectangle(left, right, height=1000):
    return f"(({left} {Y}, {right} {Y}, {right} {Y + height}, {left} {Y + height}, {left} {Y}))"


def test_a_point_in_degrees_at_any_duration_and_frequency(small_atlas_path):
    ((lon, lat),) = project_points(np.array([[X + 50.0, Y + 50]]), "EPSG:2180", "EPSG:4326")
    frame = rain(
        small_atlas_path, "Point", f"POINT({lon} {lat})", crs="EPSG:4326", DURATIONS="15,30,60", FREQUENCIES="7.5"
    )
    assert list(frame.columns[:10]) == ["name", *COLUMNS]
    short, long = (stored_depth(small_atlas_path, X + 50, Y + 50, duration, 7.5) for duration in (15, 60))
    assert frame.depth_mm.tolist() == pytest.approx([short, np.sqrt(short * long), long], rel=1e-5)
    assert frame.intensity_l_s_ha[0] == pytest.approx(short / 15 * 166.667, rel=1e-4) and frame.intensity_mm_h[
        2
    ] == pytest.approx(long)
    assert (frame.q1_mm < frame.depth_mm).all() and (frame.depth_mm < frame.q3_mm).all()


@pytest.mark.parametrize(
    ("kind", "shape", "west_share"),
    [
        ("Polygon", f"POLYGON{rectangle(X - 3000, X + 1000)}", 0.75),
        ("Polygon", f"POLYGON{rectangle(X + 10, X + 11, 1)}", 0),
        ("MultiPolygon", f"MULTIPOLYGON({rectangle(X - 3000, X - 2000)}, {rectangle(X + 1000, X + 5000)})", 0.2),
        (
            "Polygon",
            f"POLYGON(({X - 9} {Y + 1}, {X + 9} {Y + 5}, {X + 9} {Y + 1}, {X - 9} {Y + 5}, {X - 9} {Y + 1}))",
            0.5,
        ),
        (
            "CurvePolygon",
            f"CURVEPOLYGON(CIRCULARSTRING({X - 500} {Y + 900}, {X + 500} {Y + 900}, {X - 500} {Y + 900}))",
            0.5,
        ),
        ("LineStringZM", f"LINESTRING ZM({X - 100} {Y + 5} 1 2, {X + 900} {Y + 5} 3 4)", 0.1),
    ],
    ids=["two cells", "tiny", "multi-part", "bow tie", "circle", "line"],
)
def test_cells_are_weighted_by_area_or_length(small_atlas_path, kind, shape, west_share):
    west, east = (stored_depth(small_atlas_path, x, Y + 1, 60, 5) for x in (X - 1, X + 1))
    (row,) = rain(small_atlas_path, kind, shape).itertuples()
    assert (row.depth_mm - east) / (west - east) == pytest.approx(west_share, abs=0.002)
    assert row.covered_share == 1


def test_outside_is_null_and_partly_outside_is_reported(small_atlas_path):
    listener = Listener()
    half_out = f"MULTIPOLYGON({rectangle(X, X + 1000)}, {rectangle(0, 1000)})"
    frame = rain(
        small_atlas_path, "MultiPolygon", half_out, f"MULTIPOLYGON({rectangle(0, 1000)})", None, feedback=listener
    )
    assert frame.covered_share.tolist() == [0.5, 0, 0]
    assert frame.depth_mm[0] == pytest.approx(stored_depth(small_atlas_path, X + 1, Y + 1, 60, 5)) and frame[
        COLUMNS[2:]
    ][1:].isna().all(axis=None)
    assert listener.warned("NULL", "place 1", "place 2") and listener.warned("place 0", "50.0%")


@pytest.mark.parametrize("suffix", ["gpkg", "csv"])
def test_input_fields_that_clash_are_kept_under_another_name(tmp_path, small_atlas_path, suffix):
    layer = memory_layer(
        "Point?crs=EPSG:2180&field=fid:integer&field=Depth_mm:double&field=name:string",
        [(f"POINT({X} {Y})", 1, 2.5, "=1+1")],
    )
    path = run("designrain", ATLAS=small_atlas_path, INPUT=layer, OUTPUT=tmp_path / f"rain.{suffix}")["OUTPUT"]
    frame = pd.read_csv(path) if suffix == "csv" else frame_of(path)
    assert len(frame) == 3 * 7 and set(frame.input_fid) == {1} and set(frame.input_Depth_mm) == {2.5}
    assert set(frame.name) == {"'=1+1" if suffix == "csv" else "=1+1"}


def test_the_map_holds_the_tables_values_and_names_its_unit(tmp_path, project, small_atlas_path):
    inputs = {"ATLAS": str(small_atlas_path), "DURATION": 20, "FREQUENCY": 3, "QUANTITY": 1}
    (layer,) = run_into_project(project, "rainatlas:designmap", inputs, {"OUTPUT": tmp_path / "map.tif"})
    assert layer.name() == "Design rain: 20 min, C = 3 years"
    assert all(label.endswith("l/(s ha)") for label, _ in layer.renderer().legendSymbologyItems())
    with open_raster(tmp_path / "map.tif") as raster:
        value = raster.read(0).ravel()[raster.grid.cells_at(np.array([[X + 1, Y + 1]]))[0]]
    assert value == pytest.approx(
        rain(small_atlas_path, "Point", f"POINT({X + 1} {Y + 1})", DURATIONS="20", FREQUENCIES="3").intensity_l_s_ha[0]
    )


def test_requests_beyond_the_atlas_are_refused(small_atlas_path):
    with pytest.raises(QgsProcessingException, match="15 to 360 min. It gives no value for: 5, 720"):
        rain(small_atlas_path, "Point", f"POINT({X} {Y})", DURATIONS="5,60,720")
    with pytest.raises(QgsProcessingException, match="1 to 100 years. It gives no value for: 200"):
        run("designmap", ATLAS=small_atlas_path, DURATION=60, FREQUENCY=200)
    with pytest.raises(QgsProcessingException, match="does not hold simulated fields"):
        run("fitcells", INPUT=small_atlas_path)
