from dataclasses import replace

import numpy as np
import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from rainatlas.algorithms.base.errors import InputError
from rainatlas.algorithms.base.origin import Origin
from rainatlas.algorithms.cascades.ensemble import realisations
from rainatlas.algorithms.cascades.settings import EnsembleSettings, Generator
from rainatlas.algorithms.cascades.writer import write_generated
from rainatlas.algorithms.cascades.wroclaw import wroclaw
from rainatlas.algorithms.series.reading.read import read_series
from support.cascades import days_of
from support.records import minute, read_text

# As released. Never change them: they must open in every later release.
CSV = """# synthetic, not for design
# Rain Atlas generated series 1: mm in 5 min stamped at the end (microcanonical beta with seed 1)
# credit: Źródło, made up.
station,time,depth_mm
007_r001,2001-01-01 00:05,0
007_r001,2001-01-01 12:05,12.000305
007_r001,2001-01-02 00:00,0
007_r001,2001-01-02 00:05,
007_r001,2001-01-03 00:05,0.5
007_r001,2001-01-04 00:00,0
"""
SWMM = """; synthetic, not for design
; Rain Atlas generated series 1: mm in 5 min stamped at the start (microcanonical beta with seed 1)
; credit: Źródło, made up.
007_r001 2001 01 01 00 00 0
007_r001 2001 01 01 12 00 12.000305
007_r001 2001 01 01 23 55 0
;007_r001 2001 01 02 00 00 gap
007_r001 2001 01 03 00 00 0.5
007_r001 2001 01 03 23 55 0
"""


@pytest.mark.parametrize(
    ("text", "name", "written"),
    [
        (CSV, "a.csv", CSV),
        (SWMM, "a.dat", SWMM),
        (CSV.replace(",0.5", ",0.50").replace("\n", "\r\n"), "a.csv", CSV),
        (CSV.replace("1,2", "1;2").replace("5,", "5;").replace("00,", "00;").replace(",time,", ";time;"), "a.csv", CSV),
    ],
    ids=["csv", "swmm", "windows", "semicolons"],
)
def test_version_1_is_read_and_written_letter_for_letter(text, name, written, tmp_path):
    (series,) = read_text(tmp_path, text, name=name)
    start = minute("2001-01-01")
    assert (series.station, series.origin.synthetic, series.origin.credit) == ("007_r001", True, "Źródło, made up.")
    assert list(series.start_min - start) == [720, 2880] and list(series.depth_mm) == [12.000305, 0.5]
    assert (series.observed[5] - start).tolist() == [[0, 1440], [2880, 4320]]
    write_generated(tmp_path / name, [series], wroclaw(Generator.BETA), 1, Origin(credit="Źródło,\nmade up."))
    assert (tmp_path / name).read_text(encoding="utf-8") == written


@given(
    st.lists(st.sampled_from([np.nan, 0, 0, 0.1, 23.4]), max_size=40),
    st.sampled_from(["csv", "dat"]),
    st.sampled_from(list(Generator)),
    st.sampled_from([0, 352]),
)
@example([0, np.nan] * 20, "dat", Generator.BETA, 0)
@example([0] * 400, "csv", Generator.BETA, 0)
def test_any_ensemble_reads_back_as_it_was(tmp_path_factory, totals, suffix, generator, start):
    days = days_of(np.r_[5, totals], 1440, "2003-12-20")
    days = replace(days, start_min=days.start_min + start).only(~np.isnan(days.total_mm))
    drawn = list(realisations(wroclaw(generator), days, EnsembleSettings(2)))
    path = tmp_path_factory.getbasetemp() / f"generated.{suffix}"
    write_generated(path, drawn, wroclaw(generator), 1, Origin())
    found = list(read_series([path]))
    assert [each.station for each in found] == ["s_r001", "s_r002"]
    for read, written in zip(found, drawn):
        assert np.array_equal(read.start_min, written.start_min) and np.array_equal(read.observed[5], days.observed)
        assert read.depth_mm == pytest.approx(written.depth_mm, abs=1e-9)


def test_a_long_file_keeps_its_dry_time_across_the_readers_chunks(tmp_path):
    days = days_of(np.full(3000, 3.0), 1440).only(np.arange(3000) % 7 < 5)
    drawn = realisations(wroclaw(Generator.BETA), days, EnsembleSettings(1))
    write_generated(tmp_path / "a.dat", drawn, wroclaw(Generator.BETA), 1, Origin())
    (series,) = read_series([tmp_path / "a.dat"])
    assert (tmp_path / "a.dat").stat().st_size > 3e6 and np.array_equal(series.observed[5], days.observed)


def test_changed_columns_are_refused(tmp_path):
    with pytest.raises(InputError, match="must keep its columns"):
        read_text(tmp_path, CSV.replace("depth_mm", "inches"))
