"""The manual's commands are run as they stand, and its links lead somewhere."""

import json
import os
import re
import shutil
import subprocess
import sys
from dataclasses import replace
from pathlib import Path
from zipfile import ZipFile

import pandas as pd
import pytest
from shapely.geometry import MultiPoint, mapping

from rainatlas.algorithms.atlas.atlas_file import read_atlas
from support.cascades import synthetic_days, write_days
from support.real_data import real
from support.records import rain_frame

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", (ROOT / "docs" / page).read_text(encoding="utf-8"), re.DOTALL)


@pytest.fixture
def follow(tmp_path, qgis_process):
    """Runs a page's shell blocks in `tmp_path`, with `qgis_process` and `rainatlas` on the path."""
    programs = tmp_path / "bin"
    programs.mkdir()
    code = "import sys, rainatlas.cli; sys.exit(rainatlas.cli.main())"
    command = f"PYTHONPATH={os.environ['PYTHONPATH']} {sys.executable} -c '{code}'"
    for name, line in (("qgis_process", shutil.which(qgis_process.command("")[0])), ("rainatlas", command)):
        (programs / name).write_text(f'#!/bin/sh\n{line} "$@"\n')
        (programs / name).chmod(0o755)

    def run(page, part=slice(None)):
        environment = {**qgis_process.environment, "PATH": f"{programs}:{qgis_process.environment['PATH']}"}
        script = "".join(blocks(page, "sh")[part])
        done = subprocess.run(["bash", "-ec", script], cwd=tmp_path, env=environment, capture_output=True, text=True)
        assert done.returncode == 0, done.stdout[-1000:] + done.stderr[-2000:]

    return run


def small_network(folder, name, step_min=1440):
    (folder / name).mkdir()
    for station in range(4):
        rain_frame("2001-01-01", "2011-01-01", step_min, station, 0.4).eval("depth_mm = depth_mm * 8").to_csv(
            folder / name / f"{station}.csv", index=False
        )
    (folder / "stations.csv").write_text("station,lon,lat\n0,19,50\n1,19.4,50\n2,19,50.3\n3,19.5,50.4\n")


def test_batch_use(tmp_path, follow, monkeypatch):
    small_network(tmp_path, "series")
    ring = [[20, 52], [20.01, 52], [20.01, 52.01], [20, 52]]
    (tmp_path / "catchments.geojson").write_text(f'{{"type": "Polygon", "coordinates": [{ring}]}}')
    # The command's demo serves qgis_process too.
    follow("batch.md", slice(1, None))
    shutil.copy(tmp_path / "out" / "atlas.tif", tmp_path / "demo.tif")
    follow("batch.md", slice(1))
    assert (
        pd.read_csv(tmp_path / "tanks.csv").volume_m3[0] > 1000
        and read_atlas(tmp_path / "out" / "atlas.tif").provenance.origin.synthetic
    )
    monkeypatch.chdir(tmp_path)
    names = {}
    exec(*blocks("batch.md", "python"), names)
    assert names["table"].depth_mm.notna().sum() == 6


def thinned_imgw(folder, every):
    """Writes the real zips cut down to one gauge in `every`, their stations, and a border around them.

    They span the country: among close gauges the nearest one shares the storms, and so wins in the same years.
    """
    stations = pd.read_csv(real("poland/stations.csv"), dtype={"station": str})
    stations = stations.dropna(subset=["lon", "lat"])[::every]
    stations.to_csv(folder / "stations.csv", index=False)
    border = MultiPoint(stations[["lon", "lat"]].to_numpy()).convex_hull
    (folder / "border.geojson").write_text(json.dumps(mapping(border)))
    wanted = {station.encode() for station in stations.station}
    (folder / "imgw").mkdir()
    for path in real("poland/imgw-daily").glob("*.zip"):
        with ZipFile(path) as whole, ZipFile(folder / "imgw" / path.name, "w") as cut:
            for name in whole.namelist():
                rows = whole.read(name).splitlines(keepends=True)
                cut.writestr(name, b"".join(row for row in rows if row.lstrip(b'"')[:9] in wanted))


def test_the_analysts_walk_through(tmp_path, follow):
    thinned_imgw(tmp_path, 16)
    follow("analyst.md")
    atlas = read_atlas(tmp_path / "atlas.tif")
    assert len(atlas.provenance.stations) > 450 / 16 and "Instytut Meteorologii" in atlas.provenance.origin.credit
    errors = pd.read_csv(tmp_path / "errors.csv").groupby("method").mape_percent.mean()
    assert errors["rainatlas"] < errors["nearest"]
    unseen = pd.read_csv(tmp_path / "unseen.csv").groupby(["method", "scored_at"]).relative_loss.mean()
    assert unseen["rainatlas", "gauges used"] < 1


@pytest.mark.slow
def test_checking_records(tmp_path, follow):
    small_network(tmp_path, "gauges", 360)
    (tmp_path / "daily").mkdir()
    for path in (tmp_path / "gauges").iterdir():
        pd.read_csv(path, parse_dates=["time"], index_col="time").resample(
            "24h", closed="right", label="right", offset="6h"
        ).sum().to_csv(tmp_path / "daily" / path.name)
    follow("checks.md")
    assert set(pd.read_csv(tmp_path / "verified.csv").daily_class) == {"confirmed"}


@pytest.mark.slow
def test_synthetic_series(tmp_path, follow):
    days = replace(synthetic_days(), start_min=synthetic_days().start_min + 7 * 365 * 1440)  # 2005 to 2010
    write_days(tmp_path / "fine.csv", days)
    daily = pd.Series(
        days.total_mm[:150].round(3), pd.date_range("2005-01-01", periods=150, name="date"), name="depth_mm"
    )
    daily.to_csv(tmp_path / "daily.csv")
    follow("synthetic-series.md")
    rain = pd.read_csv(tmp_path / "rain.dat", comment=";", sep=r"\s+", header=None)
    assert rain[6].sum() == pytest.approx(100 * daily.sum(), rel=1e-3)


def test_the_table_to_import(tmp_path, qgis_process):
    (tmp_path / "table.txt").write_text(next(each for each in blocks("tables.md", "text") if "C=2" in each))
    qgis_process.run(
        "importatlas", INPUT=tmp_path / "table.txt", LOCATION="21,52 [EPSG:4326]", OUTPUT=tmp_path / "atlas.tif"
    )
    assert read_atlas(tmp_path / "atlas.tif").depths_mm([120], [5])["mean"].item() == 33


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links(page):
    for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8")):
        path = page.parent / target if target else page
        assert path.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", path.read_text(encoding="utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", each.lower()).replace(" ", "-") for each in headings]


def test_the_manual_names_every_algorithm_and_page(qgis):
    from qgis.core import QgsApplication

    listed = (ROOT / "docs" / "batch.md").read_text(encoding="utf-8")
    assert all(
        f"`{each.name()}`" in listed
        for each in QgsApplication.processingRegistry().providerById("rainatlas").algorithms()
    )
    assert all(f"docs/{page.name}" in PAGES[0].read_text(encoding="utf-8") for page in PAGES[1:])
