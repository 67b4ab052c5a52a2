"""The plugin in the real QGIS desktop under Xvfb, installed from its zip. RAINATLAS_PICTURES keeps screenshots."""

import functools
import json
import os
import re
import shutil
from dataclasses import replace
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest

from rainatlas.algorithms.atlas.atlas_file import write_atlas
from rainatlas.algorithms.base.origin import GENERATED
from rainatlas.algorithms.base.units import STANDARD_DURATIONS_MIN
from rainatlas.benchmarks.planted import PANDA, panda_stations, planted_frame
from support.command_line import play_in_desktop

HERE = Path(__file__).parent
LOCALES = {"planner": "en_US", "tank": "pl_PL"}


def with_all_durations(atlas):
    """The atlas's hour scaled to the 16 standard durations, which fill the dock's table as a real atlas does."""
    scales = (np.array(STANDARD_DURATIONS_MIN) / 60) ** 0.27
    factors = np.stack([scales, scales, np.ones_like(scales)])[..., None]
    surfaces = {name: surface[:, 1:2] * factors for name, surface in atlas.surfaces.items()}
    provenance = replace(atlas.provenance, origin=GENERATED)
    return replace(atlas, durations_min=STANDARD_DURATIONS_MIN, surfaces=surfaces, provenance=provenance)


def provide(folder, atlas):
    write_atlas(folder / "atlas.tif", replace(atlas, provenance=replace(atlas.provenance, origin=GENERATED)))
    write_atlas(folder / "full.tif", with_all_durations(atlas))
    shutil.copy(PANDA / "stations.csv", folder)
    planted_frame(panda_stations(), (60,), years=10).to_csv(folder / "maxima.csv", index=False)


@pytest.fixture(scope="module")
def play(tmp_path_factory, small_atlas):
    """Plays a scenario once, and gives its folder and its log."""

    @functools.cache
    def played(name):
        folder = tmp_path_factory.mktemp(name)
        provide(folder, small_atlas)
        log = play_in_desktop(HERE / f"{name}_scenario.py", folder, LOCALES[name])
        (folder / "log.txt").write_text(log, encoding="utf-8")
        if "RAINATLAS_PICTURES" in os.environ:
            kept = Path(os.environ["RAINATLAS_PICTURES"]) / name
            shutil.copytree(folder, kept, ignore=shutil.ignore_patterns("profiles"), dirs_exist_ok=True)
        return folder, log

    return played


def steps(name):
    return re.findall(r"def (step_\w+)", (HERE / f"{name}_scenario.py").read_text(encoding="utf-8"))


@pytest.mark.parametrize(("name", "step"), [(name, step) for name in LOCALES for step in steps(name)])
def test_step(play, name, step):
    folder, log = play(name)
    assert json.loads((folder / "outcomes.json").read_text()).get(step, "never reached\n" + log) == ""


def test_the_saved_files_agree_and_keep_names_as_text(play):
    folder, _ = play("planner")
    values, storm = pd.read_csv(folder / "table.csv"), pd.read_csv(folder / "storm.csv")
    (chosen,) = values.query("duration_min == 60 and frequency_years == 5").itertuples()
    assert storm.depth_mm.sum() == pytest.approx(chosen.depth_mm) and chosen.place.startswith("'=Wilga")
    matrix, every, notes, _ = openpyxl.load_workbook(folder / "table.xlsx").worksheets
    assert matrix["D3"].value == pytest.approx(chosen.intensity_l_s_ha, abs=0.006) and every.max_row == len(values) + 1
    assert every["A2"].data_type == notes["A3"].data_type == "s" and notes["A3"].value.startswith("=Wilga")
    assert "Wilga_b_1_b  VOLUME" in (folder / "storm.inp").read_text(encoding="utf-8")
    totals = pd.read_csv(folder / "set.csv").groupby(["duration_min", "frequency_years"]).depth_mm.sum()
    assert totals.index.tolist() == [(15, 2), (15, 7.5), (90, 2), (90, 7.5)]
    assert totals[15, 2] == pytest.approx(values.query("duration_min == 15 and frequency_years == 2").depth_mm.item())


def test_a_stock_qgis_reads_an_atlas_and_installs_gstools_with_one_click(tmp_path, small_atlas):
    provide(tmp_path, small_atlas)
    log = play_in_desktop(HERE / "install_scenario.py", tmp_path, "en_US", stock=True)
    assert list(json.loads((tmp_path / "outcomes.json").read_text()).values()) == ["", ""], log
