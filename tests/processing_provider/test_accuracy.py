"""Cross-validation, covariates, daily gauges and the published preset, through Processing."""

import numpy as np
import pandas as pd
import pytest
from qgis.core import QgsProcessingException

from rainatlas.algorithms.atlas.atlas_file import read_atlas
from rainatlas.benchmarks.planted import PANDA, panda_stations, planted_frame
from support.checks import assert_same_atlas
from support.real_data import real
from support.toolbox import frame_of, run


def test_cross_validation_gives_errors_residuals_and_a_report(tmp_path, network_files):
    result = run(
        "crossvalidate",
        **network_files,
        WITH_PUBLISHED=True,
        OUTPUT_RESIDUALS="memory:",
        OUTPUT_REPORT=tmp_path / "report.html",
    )
    errors, residuals = frame_of(result["OUTPUT"]), frame_of(result["OUTPUT_RESIDUALS"])
    assert errors.groupby("method").size().to_dict() == {
        "rainatlas": 6,
        "published": 6,
        "nearest": 6,
        "inverse_distance": 6,
        "kriging": 6,
        "simple_kriging": 20,
        "ordinary_kriging": 20,
    }
    ours = errors[errors.method == "rainatlas"]
    assert len(residuals) == 600 and ours.mape_percent.mean() == pytest.approx(residuals.error_percent.abs().mean())
    assert 40 < errors[errors.method == "simple_kriging"].in_q1_q3_percent.mean() < 60
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert page.count("<img") == 3 and "synthetic, not for design" in page and "What was refitted" in page


def test_spearman_equals_pandas(network_files):
    frame = frame_of(run("covariates", **network_files, TOTAL_FIELD="lat")["OUTPUT"]).set_index(
        ["covariate", "duration_min", "rank"]
    )
    table = (
        pd.read_csv(network_files["MAXIMA"])
        .query("duration_min == 60 and rank == 3")
        .merge(pd.read_csv(PANDA / "stations.csv"))
    )
    expected = table[["depth_mm", "elevation_m", "lat"]].corr("spearman").depth_mm
    assert [frame.spearman_rho[name, 60, 3] for name in ("elevation_m", "yearly_total_mm")] == pytest.approx(
        expected[1:].tolist()
    )


def test_a_real_dem_as_a_trend_step_by_step(tmp_path):
    stations = panda_stations()
    frame = planted_frame(stations, (1440,), years=10)
    frame["depth_mm"] *= frame.station.map(
        dict(zip(stations.ids, 1 + pd.read_csv(PANDA / "stations.csv").elevation_m / 700))
    )
    frame.to_csv(tmp_path / "maxima.csv", index=False)
    inputs = {
        "STATIONS": PANDA / "stations.csv",
        "MAXIMA": tmp_path / "maxima.csv",
        "COVARIATE": real("poland/dem-wgs84.asc"),
    }
    variograms = run("fitvariograms", **inputs)["OUTPUT"]
    assert set(frame_of(variograms).trend) == {1}
    fields = run("simulate", **inputs, VARIOGRAMS=variograms, CELL_SIZE=30_000)["OUTPUT"]
    run("fitcells", INPUT=fields, OUTPUT=tmp_path / "steps.tif")
    run("buildatlas", **inputs, CELL_SIZE=30_000, OUTPUT=tmp_path / "whole.tif")
    assert_same_atlas(read_atlas(tmp_path / "steps.tif"), read_atlas(tmp_path / "whole.tif"))
    with pytest.raises(QgsProcessingException, match="Give the same covariates"):
        run("simulate", **{**inputs, "COVARIATE": None}, VARIOGRAMS=variograms)


def test_daily_gauges_and_the_published_preset(tmp_path):
    planted_frame(panda_stations(), (1440,), years=10).to_csv(tmp_path / "maxima.csv", index=False)
    run(
        "buildatlas",
        STATIONS=PANDA / "stations.csv",
        MAXIMA=tmp_path / "maxima.csv",
        DAILY_GAUGES=True,
        METHOD=1,
        CELL_SIZE=50_000,
        OUTPUT=tmp_path / "atlas.tif",
        OUTPUT_CELLS=tmp_path / "cells.gpkg",
    )
    atlas, derived = read_atlas(tmp_path / "atlas.tif"), frame_of(f"{tmp_path}/cells.gpkg|layername=derived")
    assert atlas.durations_min[0] == 5 and len(derived) == 12 * 10 * 100 and np.all(derived.scaling_error > 0)
    settings = atlas.provenance.settings
    assert (settings["simulation"]["conditioning"], settings["fit"]["steady"]) == ("cell", False)
