"""Records that can be read, but not believed."""

import pytest

from rainatlas.algorithms.base.errors import InputError
from rainatlas.algorithms.maxima.extract import extract_maxima
from rainatlas.algorithms.maxima.settings import SearchSettings
from support.records import rain_frame, read_frame


@pytest.mark.parametrize(("largest", "doubt"), [(1.1, "slight"), (28, None), (6999, "world record")])
def test_maxima_too_small_or_too_large(tmp_path, log, largest, doubt):
    frame = rain_frame("2001-01-01", "2002-01-02", 60)
    frame["depth_mm"] = frame.depth_mm.clip(upper=0.5)
    frame.loc[4000, "depth_mm"] = largest
    extract_maxima([read_frame(tmp_path, frame)], SearchSettings((60,)), log.feedback)
    assert [each for each in ("slight", "world record") if log.warned(each)] == ([doubt] if doubt else [])


def test_hourly_rows_cannot_be_declared_five_minute_ones(tmp_path):
    with pytest.raises(InputError, match="every 60 min, so the step is not 5 min"):
        read_frame(tmp_path, rain_frame("2001-01-01", "2001-02-01", 60), step_min=5)
