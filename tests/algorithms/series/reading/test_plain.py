"""The forms of a plain series file."""

import contextlib
import gzip

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from rainatlas.algorithms.base.errors import InputError
from rainatlas.algorithms.series.reading.read import read_series, series_files
from rainatlas.algorithms.series.settings import DateOrder, Stamp
from rainatlas.algorithms.tables import delimited
from support.records import minute, rain_frame, read_frame, read_text

FRAME = rain_frame("2020-01-01", "2020-02-15", 10)
TIME, DAY = FRAME.time.dt, pd.Timedelta(days=1)
WET = FRAME[FRAME.depth_mm > 0]


def assert_is_frame(series):
    assert series.start_min.tolist() == [minute(time) - 10 for time in WET.time]
    assert series.depth_mm.round(7).tolist() == WET.depth_mm.tolist()
    assert list(series.observed) == [10]


FORMS = {
    "dense": lambda: FRAME.to_csv(index=False),
    "wet steps only": lambda: WET.to_csv(index=False),
    "gzipped": lambda: gzip.compress(FRAME.to_csv(index=False).encode()),
    "no header": lambda: FRAME.to_csv(index=False, header=False),
    "index column": FRAME.to_csv,
    "newest first": lambda: FRAME[::-1].to_csv(index=False),
    "Polish": lambda: FRAME.to_csv(
        index=False, sep=";", decimal=",", date_format="%d.%m.%Y %H:%M", header=["Data", "Wysokość opadu [mm]"]
    ).encode("cp1250"),
    "American": lambda: FRAME.to_csv(index=False, date_format="%m/%d/%y %I:%M %p"),
    "compact": lambda: FRAME.to_csv(index=False, date_format="%Y%m%d%H%M"),
    "offset": lambda: FRAME.assign(time=FRAME.time + pd.Timedelta(hours=2)).to_csv(
        index=False, date_format="%Y-%m-%dT%H:%M:%S+02:00"
    ),
    "date and time apart": lambda: FRAME.assign(day=FRAME.time.dt.date, clock=FRAME.time.dt.time)[
        ["day", "clock", "depth_mm"]
    ].to_csv(index=False),
    "other columns": lambda: FRAME.assign(temperature=3.5, flag="ok").to_csv(index=False),
    "preamble": lambda: "Gauge 1\nExported,2024-05-06\n\n" + FRAME.to_csv(index=False) + ",\n\n",
    "month names": lambda: FRAME.to_csv(index=False, date_format="%a, %d %b %Y %H:%M"),
    "Polish month names": lambda: FRAME.to_csv(index=False, date_format="%d %B %Y %H:%M")
    .replace("January", "stycznia")
    .replace("February", "lutego"),
    "serial dates": lambda: FRAME.assign(time=((FRAME.time - pd.Timestamp("1899-12-30")) / DAY).round(5)).to_csv(
        index=False
    ),
    "German calendar columns": lambda: pd.DataFrame(
        {"TAG": TIME.day, "MONAT": TIME.month, "JAHR": TIME.year, "STUNDE": TIME.hour, "MINUTE": TIME.minute}
    )
    .assign(NIEDERSCHLAG=FRAME.depth_mm)
    .to_csv(index=False, sep=";", decimal=","),
    "clock as a number": lambda: pd.DataFrame(
        {"Data": TIME.date, "Godzina": TIME.strftime("%H%M"), "Opad": FRAME.depth_mm}
    ).to_csv(index=False),
    "start and end": lambda: FRAME.assign(start=FRAME.time - pd.Timedelta(minutes=10), end=FRAME.time)[
        ["start", "end", "depth_mm"]
    ].to_csv(index=False),
    "units row and total row": lambda: "time,rain\n-,0.1 mm\n"
    + FRAME.assign(depth_mm=(FRAME.depth_mm * 10).round().astype(int)).to_csv(index=False, header=False)
    + "Total,999\n",
    "unit in a long preamble": lambda: "Resolution: 0.2 mm\n"
    + "".join(f"Serviced;2019-0{month}-01\n" for month in range(1, 6))
    + "remark\n" * 400
    + "Jednostka: mm/h\n"
    + FRAME.assign(depth_mm=FRAME.depth_mm * 6).to_csv(index=False, sep=";", header=["czas", "opad"]),
    "inches": lambda: FRAME.assign(depth_mm=FRAME.depth_mm / 25.4).to_csv(index=False, header=["time", "Rain (in)"]),
    "zone in the header": lambda: FRAME.assign(time=FRAME.time + pd.Timedelta(hours=1)).to_csv(
        index=False, header=["Zeit (MEZ)", "Regen in mm"]
    ),
    "two files joined": lambda: FRAME[:99].to_csv(index=False) + FRAME[99:].to_csv(index=False),
    "UTF-16": lambda: FRAME.to_csv(index=False, sep="\t").encode("utf-16"),
    "spaces": lambda: FRAME.to_csv(index=False).replace(",", "  "),
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_same_series(tmp_path, form):
    (series,) = read_text(tmp_path, FORMS[form](), name="007.csv.gz")
    assert series.station == "007"
    assert_is_frame(series)


@pytest.mark.parametrize("layout", ["long", "wide"])
def test_many_stations_in_a_file_read_in_small_chunks(tmp_path, monkeypatch, layout):
    monkeypatch.setattr(delimited, "_CHUNK_CHARACTERS", 10_000)
    wide = FRAME.rename(columns={"depth_mm": "007"}).assign(NA=FRAME.depth_mm * 2)
    frame = (
        wide
        if layout == "wide"
        else wide.melt("time", var_name="station", value_name="mm").sort_values("time", kind="stable")
    )
    first, second = read_text(tmp_path, frame.to_csv(index=False))
    assert (first.station, second.station) == ("007", "NA")
    assert_is_frame(first)
    assert second.depth_mm.tolist() == (first.depth_mm * 2).tolist()
    assert first.observed[10].tolist() == [[minute("2020-01-01"), minute("2020-02-15")]]


def test_a_station_in_several_files_and_a_bad_file_among_them(tmp_path, log):
    long = FRAME.assign(station="A")
    long[3000:].to_csv(tmp_path / "1.csv", index=False)
    long[:3000].to_csv(tmp_path / "2.csv", index=False)
    (tmp_path / "3.csv").write_text("station,lon,lat\nA,20,50\n")
    (series,) = read_series(series_files(tmp_path), feedback=log.feedback)
    assert_is_frame(series)
    assert log.warned("3.csv", "not a series")


def test_stamps_mark_the_end_unless_told_or_bare_dates(tmp_path):
    assert read_frame(tmp_path, FRAME, stamp=Stamp.START).start_min[0] == minute(WET.time.iloc[0])
    (daily,) = read_text(tmp_path, "date,mm\n2020-01-01,5\n2020-01-02,0\n")
    assert daily.start_min.tolist() == [minute("2020-01-01")]


@pytest.mark.parametrize("code", ["-999", "9999", "NA", "---", "", "-9999.0", "999.9", "1e300"])
def test_missing_codes_are_gaps(tmp_path, code):
    depths = ["0", "0", "1.5", code, "0", "0"]
    (series,) = read_text(
        tmp_path, "time,mm\n" + "".join(f"2020-01-01 00:0{i + 1},{depth}\n" for i, depth in enumerate(depths))
    )
    assert series.depth_mm.tolist() == [1.5]
    assert (series.observed[1] - minute("2020-01-01")).tolist() == [[0, 3], [4, 6]]


def test_day_and_month_are_never_guessed(tmp_path):
    text = "time,mm\n01/02/2024 10:00,1\n01/02/2024 10:05,2\n"
    with pytest.raises(InputError, match="row 2.*DATE_ORDER"):
        read_text(tmp_path, text)
    assert read_text(tmp_path, text, date_order=DateOrder.MONTH_FIRST)[0].start_min[0] == minute("2024-01-02T09:55")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("time,mm\n2020-01-01 00:01,1\n2020-02-30 00:02,1\n", "row 3: '2020-02-30 00:02' is not a date"),
        ("time,mm\n2020-01-01 00:01,1\n2020-01-01 00:02,1,5\n", "row 3: more values"),
        ("time,mm\n2020-01-01 00:01,1\n2020-01-01 00:02,wet\n", "row 3: 'wet'"),
        ("time,mm\n2020-01-01 00:01:00,1\n2020-01-01 00:01:20,1\n", "row 3: .* whole number of minutes"),
        ("time,intensity\n2020-01-01 00:01,1\n2020-01-01 00:02,1\n", "does not state its unit.*SERIES_UNIT"),
        ("time,station,a,b\n2020-01-01 00:01,x,1,2\n", "DEPTH_COLUMN"),
        ("time,mm\n2020-01-01,50\n2020-02-01,60\n2020-03-01,40\n", "too far apart.*STEP"),
        ("time,mm\n2020-01-01,\n2020-01-02,\n", "no depths at all"),
        (gzip.compress(FRAME.to_csv().encode())[:-200], "cannot be read"),
        ("time,mm\n" + "2020-01-01 00:01,0.2\n" * 3 + "2020-01-01 00:02,0.2\n", "SERIES_KIND"),
        ("time,CUMULATIVE\n2020-01-01 00:01,1\n2020-01-01 00:02,2\n", "TIP_DEPTH"),
        (FRAME.to_csv(index=False, header=["time", "accumulated rain (mm)"]), "SERIES_KIND"),
        ("20200101\nA 1 2\nB 1 2\n", "gauge.csv"),
        ("time,mm\n24-06-01,1\n24-06-02,0\n24-06-03,1\n", "DATE_ORDER"),
        ("time,mm\n2020-01-01 00:01Z,1\n2020-01-01 00:02,1\n", "row 3: some stamps carry an offset"),
        ("time,rain\n" + "".join(f"2020-01-01 00:{i:02},{i / 2}\n" for i in range(30)), "running total.*SERIES_KIND"),
        (
            "time,id,mm\n" + "".join(f"2020-01-01 00:{i // 2:02},{i % 2},{1 + i % 2}\n" for i in range(99)),
            "different stations",
        ),
        ("rain in mm\nunit: inches\ntime,rain\n2020-01-01 00:01,1\n", "in doubt between inches, mm"),
        ("time,mm\n2020-01-01 00:01,1\n" + "x" * 3_000_000, "a row of more than"),
    ],
    ids=range(19),
)
def test_refusals(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        read_text(tmp_path, text)


SAMPLE = b"station;time;mm\n" + b"".join(b"a;2020-10-25 0%d:%d0;%d,5\n" % (i // 6, i % 6, i % 3) for i in range(24))


@settings(max_examples=120)
@given(
    st.lists(
        st.tuples(
            st.integers(0, len(SAMPLE)),
            st.integers(0, 30),
            st.binary(max_size=2) | st.sampled_from([b";", b"\n", b'"', b"-", b"9", b" "]),
        ),
        max_size=4,
    )
)
def test_a_damaged_file_gives_a_result_or_a_refusal(tmp_path, edits):
    text = SAMPLE
    for position, length, insert in edits:
        text = text[:position] + insert + text[position + length :]
    with contextlib.suppress(InputError):
        for series in read_text(tmp_path, text):
            assert (series.depth_mm > 0).all() and (np.diff(series.start_min) >= 0).all()
