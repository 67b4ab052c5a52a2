"""The analyst's walk-through in the real desktop, in both languages. RAINATLAS_PICTURES keeps the manual's pictures."""

import json
import os
import re
import shutil
from pathlib import Path

import pytest

from support.analyst import station_frame, write_daily_series
from support.command_line import play_in_desktop

SCENARIO = Path(__file__).with_name("analyst_scenario.py")
PICTURES = os.environ.get("RAINATLAS_PICTURES")


@pytest.mark.skipif(not PICTURES, reason="set RAINATLAS_PICTURES; test_analyst.py takes these steps without a desktop")
@pytest.mark.parametrize("locale", ["pl_PL", "en_US"])
def test_the_analysts_steps(tmp_path, locale):
    station_frame().drop(columns="name").to_csv(tmp_path / "stations.csv", index=False)
    write_daily_series(tmp_path / "daily.csv")
    log = play_in_desktop(SCENARIO, tmp_path, locale)
    for picture in tmp_path.glob("analyst-*.png"):
        (Path(PICTURES) / locale).mkdir(parents=True, exist_ok=True)
        shutil.copy(picture, Path(PICTURES) / locale)
    steps = re.findall(r"def (step_\w+)", SCENARIO.read_text(encoding="utf-8"))
    assert json.loads((tmp_path / "outcomes.json").read_text()) == dict.fromkeys(steps, ""), log
