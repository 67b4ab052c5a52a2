import numpy as np
import pandas as pd
import pytest

from rainatlas.algorithms.base.errors import InputError
from rainatlas.algorithms.maxima.table import maxima_frame, read_maxima
from rainatlas.algorithms.tables.table import Table

PEAKS = pd.DataFrame(
    {"station": "007", "duration_min": 60, "depth_mm": np.arange(40.0, 20, -1), "rank": range(1, 21), "years": 20}
)


def read(frame, *feedback):
    return read_maxima(Table("maxima", frame.reset_index(drop=True)), *feedback)


def test_a_table_of_text_with_decimal_commas_and_a_null(log):
    frame = PEAKS.astype(str)
    frame.loc[0, "depth_mm"], frame.loc[3, "depth_mm"] = "42,5", None
    maxima = read(frame, log.feedback)
    assert (maxima.station[0], maxima.depth_mm[0], len(maxima)) == ("007", 42.5, 19)
    assert log.warned("row 3 (station 007)")


@pytest.mark.parametrize(
    "columns",
    [
        {"Czas trwania [h]": 1, "Wysokość opadu (in)": PEAKS.depth_mm / 25.4},
        {"DAUER": 60, "Regenspende [l/(s ha)]": PEAKS.depth_mm / 0.36},
        {"duration_h": 1, "depth_cm": PEAKS.depth_mm / 10},
    ],
)
def test_headers_in_other_languages_and_units(columns):
    maxima = read(pd.DataFrame({"Stacja": "007", "Ranga": PEAKS["rank"], "Jahre": 20, **columns}))
    assert set(maxima.duration_min) == {60} and maxima.depth_mm == pytest.approx(PEAKS.depth_mm)


def test_an_unreadable_start_is_named_and_the_others_are_kept(log):
    maxima = read(PEAKS.assign(start=["spring", *["2001-02-03 04:05"] * 19]), log.feedback)
    assert np.isnan(maxima.start_min).tolist() == [True] + [False] * 19
    assert log.warned("start", "0 ('spring')")


def test_what_is_written_reads_back():
    frame = maxima_frame(
        read(
            PEAKS.assign(start="2001-02-03 04:05", step_factor=1.14, credit="Someone", note="synthetic, not for design")
        )
    )
    pd.testing.assert_frame_equal(maxima_frame(read(frame)), frame)
    assert (
        frame.start[0] == "2001-02-03 04:05" and read(frame).origin.synthetic and read(frame).origin.credit == "Someone"
    )


@pytest.mark.parametrize(
    ("frame", "message"),
    [
        (PEAKS.drop(columns="years"), "needs either"),
        (PEAKS.assign(rank=1), "row 1.*twice"),
        (PEAKS.assign(rank=range(20, 0, -1)), "Rank 1 must be the largest"),
        (PEAKS.assign(years=[20] * 19 + [21]), "different 'years'"),
        (PEAKS.assign(duration_min=0.25), "whole number"),
        (PEAKS.assign(step_factor=14), "from 1 to 1.5"),
        (PEAKS.rename(columns={"depth_mm": "intensity"}), "unit of column .intensity. is in doubt"),
        (PEAKS[:0], "holds no maxima"),
    ],
)
def test_refusals(frame, message):
    with pytest.raises(InputError, match=message):
        read(frame)
