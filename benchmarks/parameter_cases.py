"""Small synthetic runs of every algorithm, and other values to try for their parameters."""

from __future__ import annotations

import json
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ..algorithms.spatial.grid import Grid
from ..algorithms.spatial.raster import write_raster
from ..algorithms.spatial.stations import Stations
from .planted import planted_frame

_CRS = "EPSG:2180"
_GAUGES = 16
_SQUARE = [[19, 52], [19.02, 52], [19.02, 52.01], [19, 52.01], [19, 52]]

NOT_AUDITED = {
    "demo": "a run takes a minute; its three parameters have a test of their own",
    "fetchatlas": "it needs a server",
    "fetchgauges": "it needs a server",
    "installgstools": "it needs a network",
}
EXCUSED = {
    "THREADS": "it sets the speed, and must not change the result",
    "SCHEDULER": "likewise, and it needs a cluster",
    "ANISOTROPY": "the log says at which durations it was found, if at any",
}


@dataclass(frozen=True)
class Case:
    """A run that succeeds. Each parameter is changed in turn; or, if `only` names some, just those."""

    algorithm: str
    values: dict[str, Any]
    only: str = ""
    unmoved: str = ""  # parameters that are applied, but find nothing to act on in these data or show only in a report
    others: dict[str, list[Any]] = field(default_factory=dict)  # values to try, where the usual ones do not fit


def write_inputs(folder: Path) -> None:
    from qgis.core import QgsCoordinateReferenceSystem

    rng = np.random.default_rng(0)
    xy = np.array([480_000, 440_000]) + rng.random((_GAUGES, 2)) * 40_000
    ids = np.array([f"S{number}" for number in range(_GAUGES)], dtype=object)
    stations = pd.DataFrame({"station": ids, "code": np.roll(ids, 1), "x": xy[:, 0], "y": xy[:, 1]})
    stations.assign(height=rng.random(_GAUGES)).to_csv(folder / "stations.csv", index=False)
    planted = planted_frame(Stations(ids, ids, xy, _CRS), (15, 60, 1440), 10 + np.arange(_GAUGES) % 3)
    planted["depth_mm"] *= np.exp((xy[:, 0] - 500_000) / 100_000)[planted["station"].str[1:].astype(int)]
    planted.loc[planted["station"] == "S3", "depth_mm"] *= 1.5
    planted.loc[(planted["station"] == "S1").idxmax(), "depth_mm"] = 400  # beyond the envelope
    planted["step_factor"] = 1.04
    planted["start"] = [f"{2000 + rank % 10}-07-{1 + row % 28:02} 12:00" for row, rank in enumerate(planted["rank"])]
    planted.to_csv(folder / "maxima.csv", index=False)
    planted[planted["station"].isin(["S0", "S1"])].to_csv(folder / "two.csv", index=False)
    planted[planted["duration_min"] == 1440].to_csv(folder / "daily_maxima.csv", index=False)
    (folder / "rejected.csv").write_text("station,start,end\nS0,2001-03-01,2001-10-31\n")
    (folder / "layout.json").write_text('{"rainatlas_layout": 1, "time_zone": "UTC+5"}')
    (folder / "climate.csv").write_text("duration_min,factor\n15,1.3\n1440,1.1\n")
    (folder / "changes.csv").write_text("station,year\nS0,2005\n")
    (folder / "idf.csv").write_text("duration_min,2,5,10\n15,14,18,21\n60,21,27,32\n")
    for name, step_min, count, last in (("fine", 5, 1, 2002), ("daily", 1440, 2, 2010)):
        (folder / name).mkdir()
        for station in ids[:count]:
            _rain(rng, step_min, last).to_csv(folder / name / f"{station}.csv", index=False)
    _rain(rng, 5, 2002).to_csv(folder / "S9.csv", index=False)
    wkt = QgsCoordinateReferenceSystem(_CRS).toWkt()
    grid = Grid(wkt, 470_000, 490_000, 2000, 30, 30)
    write_raster(folder / "dem.tif", grid, ["height"], [np.tile(500 + np.arange(30.0) * 20, (30, 1))], {})
    (folder / "radar").mkdir()
    names = [f"2001-07-01 {hour:02}:00" for hour in range(8, 20)]
    bands = (rng.exponential(1, grid.shape) * (rng.random() < 0.5) for _ in names)
    write_raster(folder / "radar" / "rain.tif", grid, names, bands, {})
    catchment = {"name": "A", "code": "B", "value": 0.4}
    for name, ring in (("catchment", _SQUARE), ("boundary", [[18.8, 51.9], [19.2, 51.9], [19, 52.2], [18.8, 51.9]])):
        geometry = {"type": "Polygon", "coordinates": [ring]}
        feature = {"type": "Feature", "properties": catchment, "geometry": geometry}
        (folder / f"{name}.geojson").write_text(json.dumps({"type": "FeatureCollection", "features": [feature]}))


def _rain(rng: np.random.Generator, step_min: int, end_year: int) -> pd.DataFrame:
    """List the wet steps of 250 spells a year, from 2000 on."""
    steps = (end_year - 2000) * 365 * 1440 // step_min
    length = max(120 // step_min, 1)
    wet = np.unique(rng.integers(steps, size=(250 * (end_year - 2000), 1)) + np.arange(length))
    wet = wet[rng.random(len(wet)) < 0.7]
    times = pd.Timestamp("2000-01-01") + pd.to_timedelta(wet * step_min, unit="min")
    return pd.DataFrame({"time": times, "depth_mm": (0.1 + rng.exponential(0.15 * step_min**0.5, len(wet))).round(1)})


def other_values(folder: Path) -> dict[str, list[Any]]:
    """Give the values to try for parameters that are not a number, a switch or a choice, and for slow numbers."""
    fields = ["RUNOFF_FIELD", "FLOW_TIME_FIELD", "AREA_FIELD", "OUTFLOW_FIELD"]
    return {
        **dict.fromkeys(fields, ["value"]),
        **dict.fromkeys(["ELEVATION_FIELD", "TOTAL_FIELD"], ["height"]),
        **dict.fromkeys(["STATION_FIELD", "NAME_FIELD"], ["code"]),
        **dict.fromkeys(["FILES", "LAYERS", "DAILY_FILES", "RADAR_FILES"], [[str(folder / "S9.csv")]]),
        **dict.fromkeys(["FOLDER", "DAILY_FOLDER"], [folder / "daily"]),
        "MAXIMA": [folder / "two.csv"],
        "STATIONS": [folder / "stations.csv"],
        "BOUNDARY": [folder / "boundary.geojson"],
        **dict.fromkeys(["COVARIATE", "MEAN_RAINFALL"], [folder / "dem.tif"]),
        "REJECTED": [folder / "rejected.csv"],
        "CHANGES": [folder / "changes.csv"],
        "VARIOGRAMS": [folder / "variograms.csv"],
        "CLIMATE_TABLE": [folder / "climate.csv"],
        "CASCADE": [folder / "cascade.json"],
        "RASTERS": [folder / "radar"],
        "CRS": ["EPSG:32634"],
        "STATIONS_CRS": ["EPSG:3857"],
        "ENVELOPE": [25],
        "LAYOUT": [folder / "layout.json"],
        "CREDIT": ["Whose data"],
        "DURATIONS": ["60", "1440"],
        "FREQUENCIES": ["3"],
        "KEEP_RANKS": ["2"],
        "ALWAYS_MASK": ["S1"],
        "NEVER_MASK": ["S3"],
        "STATION": ["S1"],
        "YEARS": ["2000"],
        "DEPTH_COLUMN": ["other"],
        "TIME_ZONE": ["UTC+5"],
        "LOCATION": ["50.06, 19.94"],
        "CELL_SIZE": [15_000],
        "SPACING": [20_000],
        "REALISATIONS": [5],
        "RESAMPLES": [201],
        "RANKS": [8],
        "FOLDS": [3],
        "MIN_YEARS": [11, 30],
        "CHANGE_YEAR": [2005],
        "DURATION": [40, 20],
        "FREQUENCY": [3],
        "STEP": [20],
    }


def preparations(folder: Path) -> list[Case]:
    """List the runs whose outputs other cases take as input."""
    network = {"STATIONS": folder / "stations.csv", "MAXIMA": folder / "maxima.csv", "STATIONS_CRS": _CRS}
    return [
        Case("fitvariograms", {**network, "OUTPUT": folder / "variograms.csv"}),
        Case("simulate", {**network, "CELL_SIZE": 20_000, "REALISATIONS": 4, "OUTPUT": folder / "fields.tif"}),
        Case("fitcells", {"INPUT": folder / "fields.tif", "OUTPUT": folder / "atlas.tif"}),
        Case("fitcascade", {"FOLDER": folder / "fine", "OUTPUT": folder / "cascade.json"}),
    ]


def cases(folder: Path) -> list[Case]:
    stations = {"STATIONS": folder / "stations.csv", "STATIONS_CRS": _CRS}
    network = {**stations, "MAXIMA": folder / "maxima.csv", "DURATIONS": "15,1440"}
    build = {**network, "CELL_SIZE": 20_000, "REALISATIONS": 4}
    daily = {**build, "MAXIMA": folder / "daily_maxima.csv", "DAILY_GAUGES": True}
    gauges = {"MAXIMA": folder / "two.csv", "DURATIONS": "15,60"}
    design = {"ATLAS": folder / "atlas.tif", "INPUT": folder / "catchment.geojson"}
    drainage = {**design, "RUNOFF": 0.5, "FLOW_TIME": 20}
    soil: dict[str, list[Any]] = {
        "CONDUCTIVITY_FIELD": ["value"],
        "SWALE_AREA_FIELD": ["value"],
        "SWALE_AREA": [90_000],
    }
    fine = {"FOLDER": folder / "fine"}
    variography = "VARIOGRAM_FIT ANISOTROPY LAGS MASK_THRESHOLD MASK_SHARE ALWAYS_MASK NEVER_MASK"
    exponents = "SHORT_EXPONENT LONG_EXPONENT EXPONENT_BREAK"
    return [
        Case("extractmaxima", {**fine, "DURATIONS": "15,120"}, unmoved="KEEP_ALL"),
        Case("extractmaxima", {**fine, "DURATIONS": "15", "SAMPLING": 1}, "COUNT DRY_GAP"),
        Case("radarmaxima", {"RASTERS": folder / "radar", "DURATIONS": "120", "COUNT": 3}, unmoved="REJECTED"),
        Case("radarmaxima", {"RASTERS": folder / "radar", **stations, "COUNT": 1, "SQUARE": 2}, "SPACING STATISTIC"),
        Case(
            "checkrecords",
            {"FOLDER": folder / "daily", **stations},
            unmoved="ENVELOPE NEIGHBOUR_FACTOR RADIUS MIN_YEAR_SHARE LAYOUT",
        ),
        Case("checkrecords", {"MAXIMA": folder / "maxima.csv", **stations}),
        Case(
            "verifymaxima",
            {"MAXIMA": folder / "two.csv", "DAILY_FOLDER": folder / "daily"},
            unmoved="DAILY_FILES LAYOUT",
        ),
        Case("verifymaxima", {"MAXIMA": folder / "maxima.csv", "RASTERS": folder / "radar", **stations}),
        Case("reviewsheet", {"MAXIMA": folder / "maxima.csv"}),
        Case("fitvariograms", network),
        Case("fitvariograms", {**network, "VARIOGRAM_FIT": 1}, variography),
        Case("fitvariograms", {**network, "MASK_SHARE": 0}, variography),
        Case("simulate", build),
        Case("fitcells", {"INPUT": folder / "fields.tif"}),
        Case("buildatlas", build),
        Case("buildatlas", daily, exponents),
        Case("buildatlas", {**build, "DAILY_GAUGES": True}, exponents),
        Case("buildatlas", {**build, "VARIOGRAMS": folder / "variograms.csv"}, variography),
        Case("buildatlas", {**build, "METHOD": 1}, f"{variography} WEIGH_BY_YEARS CONDITIONING FIT_METHOD STEADY"),
        Case("crossvalidate", {**network, "FOLDS": 2}),
        Case("covariates", network),
        Case("importatlas", {"INPUT": folder / "idf.csv", "LOCATION": "52.23, 21.01"}),
        Case("designrain", design),
        Case("designmap", {"ATLAS": folder / "atlas.tif"}),
        Case("designstorm", {**design, "STEP": 15}, others={"DURATION": [45], "PEAK": [0.9]}),
        Case("designstorm", {**design, "SHAPE": 1}, "PEAK"),
        Case("peakflow", drainage),
        Case("peakflow", {**drainage, "RUNOFF_FIELD": "value"}, "RUNOFF"),
        Case("retention", {**drainage, "OUTFLOW": 1500}),
        Case("infiltration", {**drainage, "CONDUCTIVITY": 2e-5, "FLOW_TIME": 900}, others=soil),
        Case(
            "infiltration",
            {**drainage, "CONDUCTIVITY": 2e-5, "DEVICE": 1},
            "SWALE_DEPTH TRENCH_WIDTH TRENCH_HEIGHT VOID_SHARE",
        ),
        Case("rainfrequency", {**design, "DEPTH": 20}),
        Case("rainfrequency", {**design, "FILES": [str(folder / "S9.csv")]}, "DURATION DEPTH"),
        Case("compareformulas", design),
        Case("fitstation", {**gauges, "RESAMPLES": 200}, unmoved="CREDIT"),
        Case("comparedistributions", {**gauges, "DURATIONS": "15", "RESAMPLES": 39}),
        Case("analysetrends", gauges, unmoved="LEVEL"),
        Case("analysescaling", fine),
        Case("fitcascade", fine),
        Case("fitcascade", {**fine, "GENERATOR": 2}, "DEPTH_CLASSES"),
        Case("judgecascade", {**fine, "REALISATIONS": 1}),
        Case(
            "disaggregate",
            {"FOLDER": folder / "daily", "STATION": "S0", "YEARS": "2001", "REALISATIONS": 1},
            unmoved="FILES LAYERS STEP LAYOUT",
        ),
        Case("disaggregatedesign", {**design, "REALISATIONS": 2}),
    ]
