"""Official design rain in the real QGIS desktop. RAINATLAS_PICTURES keeps screenshots."""

import json
import os
import re
import shutil
from pathlib import Path

import openpyxl

from rainatlas.algorithms.atlas.atlas_file import write_atlas
from support.command_line import play_in_desktop

SCENARIO = Path(__file__).with_name("official_scenario.py")


def test_from_an_empty_project_to_official_rain_that_opens_offline(tmp_path, small_atlas):
    write_atlas(tmp_path / "own.tif", small_atlas)
    log = play_in_desktop(SCENARIO, tmp_path, "pl_PL", stock=True)
    if "RAINATLAS_PICTURES" in os.environ:
        ignored = shutil.ignore_patterns("profiles")
        shutil.copytree(
            tmp_path, Path(os.environ["RAINATLAS_PICTURES"]) / "official", ignore=ignored, dirs_exist_ok=True
        )
    outcomes = json.loads((tmp_path / "outcomes.json").read_text())
    for step in re.findall(r"def (step_\w+)", SCENARIO.read_text(encoding="utf-8")):
        assert outcomes.get(step, "never reached\n" + log) == "", step
    cells = (cell for sheet in openpyxl.load_workbook(tmp_path / "table.xlsx") for row in sheet.values for cell in row)
    assert any("Instytut Meteorologii" in str(cell) for cell in cells)
