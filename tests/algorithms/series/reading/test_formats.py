"""The native formats: real samples against totals worked out here, and made-up files for the rest."""

import contextlib
import csv
import gzip
import io
import re
import zipfile

import numpy as np
import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from rainatlas.algorithms.base.errors import InputError
from rainatlas.algorithms.series.reading.read import read_series, series_files
from rainatlas.algorithms.series.settings import Kind, ReadSettings, Unit
from rainatlas.algorithms.tables import documents
from support.real_data import real
from support.records import minute, rain_frame, read_text


def rows(name, delimiter=","):
    data = real(f"formats/{name}").read_bytes()
    if name.endswith(".zip"):
        archive = zipfile.ZipFile(io.BytesIO(data))
        data = archive.read(next(each for each in archive.namelist() if each.startswith("produkt")))
    return list(csv.reader(data.decode("latin-1").splitlines(), delimiter=delimiter, skipinitialspace=True))


def column_sum(table, column):
    return sum(float(row[column].replace(",", ".")) for row in table if re.fullmatch(r"[\d.,]+", row[column]))


@pytest.mark.parametrize(
    ("name", "how", "total", "step"),
    [
        ("cumulative-tips.csv", {}, lambda name: 0.2 * (len(rows(name)) - 2), 1),
        ("hobo.csv", {"tip_mm": 0.2}, lambda name: 0.2 * float(rows(name)[-1][3]), 1),
        ("dwd-daily.zip", {}, lambda name: column_sum(rows(name, ";"), 13), 1440),
        ("swmm-rain.dat", {"unit": Unit.INCH}, lambda name: 25.4 * column_sum(rows(name, " "), 6), 60),
        ("toa5.csv", {}, lambda name: column_sum(rows(name)[4:], 17), 60),
        ("vmm-5min.csv", {}, lambda name: column_sum(rows(name), 1), 5),
        ("imgw/B00604S_2023_09.csv", {}, lambda name: column_sum(rows(name, ";"), 3), 1440),
        ("imgw/k_d_04_2023.csv", {}, lambda name: column_sum(rows(name), 13), 1440),
    ],
)
def test_real_samples_give_their_totals(name, how, total, step):
    found = list(read_series([real(f"formats/{name}")], ReadSettings(**how)))
    assert sum(series.depth_mm.sum() for series in found) == pytest.approx(total(name)) and total(name) > 90
    assert {each for series in found for each in series.observed} == {step}


@pytest.mark.parametrize(("name", "parameter"), [("hobo.csv", "TIP_DEPTH"), ("swmm-rain.dat", "SERIES_UNIT")])
def test_real_samples_that_state_no_unit_are_refused(name, parameter):
    with pytest.raises(InputError, match=parameter):
        list(read_series([real(f"formats/{name}")]))


def test_a_total_that_no_climate_has_draws_a_warning_and_the_log_says_how_the_file_was_read(log):
    list(read_series([real("formats/toa5.csv")], feedback=log.feedback))
    assert log.warned("Namitambo", "hardly any climate")
    assert re.search(
        "TOA5.*unit: mm.*end of the step.*step 60 min, 2021-06-28.*Gaps: 1.*2021: 6619", " ".join(log.infos)
    )


def test_imgw_daily_files_and_telemetry_put_the_same_rain_on_the_same_day():
    """The daily files bear the date on which a day begins, the telemetry the time at which it ends."""
    daily = {each.station: each for each in read_series([real("poland/imgw-daily/2023_09_o.zip")])}
    pairs = [
        (each, daily[each.station])
        for each in read_series([real("formats/imgw/B00604S_2023_09.csv")])
        if each.station in daily
    ]
    depths = np.concatenate([one.depth_mm for one, _ in pairs])
    same, earlier = (
        np.concatenate([other.total_mm(one.start_min - shift, one.start_min - shift + 1440) for one, other in pairs])
        for shift in (0, 1440)
    )
    assert len(depths) > 500 and np.corrcoef(depths, same)[0, 1] > 0.9 and np.corrcoef(depths, earlier)[0, 1] < 0.3


def post(station, month, day, depth, status):
    return f'"{station}","ŁĄKA","2030","{month:02}","{day:02}",{depth},{status},"W",0,"9",0,"8","","8",",",""\r\n'


MADE_UP = {
    "imgw": post(111222333, 1, 2, "1.5", '""') + post(111222333, 1, 3, ".0", '"8"') + post(111222333, 3, 1, "", '"9"'),
    "telemetry": "".join(f"111222333;B00608S;2030-01-01 00:{i}0;0,{i};\n" for i in range(1, 6))
    + "111222333;B00300S;2030-01-01 00:10;7,5;\n111222333;B00606S;2030-01-01 01:00;1,5;\n"
    + "111222333;B00606S;2030-01-01 02:00;4;\n",
    "dwd 10": "STATIONS_ID;MESS_DATUM;QN;RWS_DAU_10;RWS_10;RWS_IND_10;eor\n"
    + "".join(f"   7;19990601{i};  3; 10;  {v}; 1;eor\n" for i, v in (("1210", 0.5), ("1220", -999), ("1230", 1.5))),
    "dwd 1": "STATIONS_ID;MESS_DATUM_BEGINN;MESS_DATUM_ENDE;QN;RS_01;RTH_01;RWH_01;RS_IND_01;eor\n"
    + "".join(
        f"7;20300601{first};20300601{last};1;{depth};-999;-999;0;eor\n"
        for first, last, depth in (
            ("0001", "1200", 0),
            ("1201", "1201", 0.7),
            ("1202", "1300", -999),
            ("1301", "1400", 0),
        )
    ),
    "km2": "1 20300601 1200   1234     3  1   12.2 1     \n   3.333100.000100.000\n"
    "1 20300602 1200   1234     1  1    6.0 2     \n 100.000\n",
    "swmm": ";Rainfall in inches\nA 2030 6 1 12 0 0.5\nA 2030 6 1 12 15 1 ;peak\nB 2030 6 1 0 0 1\nB 2030 6 1 1 0 1\n",
    "toa5": '"TOA5","Roof","CR300"\n"TIMESTAMP","RECORD","Rain_in_Tot"\n"TS","RN","inch"\n"","","Tot"\n'
    + "".join(f'"2030-06-01 12:0{i}:00",{i},{v}\n' for i, v in enumerate(("0", "0.1", '"NAN"', "0"))),
    "hobo": '"Plot Title: yard"\n"#","Date Time, GMT+02:00","Temp, °C (LGR S/N: 1)","Rain, mm (LGR S/N: 1)"\n'
    + "1,06/21/30 01:00:00 PM,20,0\n2,06/21/30 01:00:30 PM,,0.2\n"
    + "3,06/21/30 01:00:40 PM,,0.4\n4,06/21/30 02:00:00 PM,21,\n",
}


def wet_steps(series):
    return list(zip(series.start_min.astype("datetime64[m]").astype(str), series.depth_mm.round(3)))


def spans(series):
    return series.observed_intervals.astype("datetime64[m]").astype(str).tolist()


def test_imgw_absent_days_are_dry_but_absent_months_and_status_8_are_gaps(tmp_path, log):
    (series,) = read_text(tmp_path, MADE_UP["imgw"].encode("cp1250"), log.feedback)
    assert wet_steps(series) == [("2030-01-02T06:00", 1.5)] and "Państwowy Instytut Badawczy" in series.origin.credit
    assert [[day[5:10] for day in span] for span in spans(series)] == [
        ["01-01", "01-03"],
        ["01-04", "02-01"],
        ["03-01", "04-01"],
    ]
    assert not log.warnings


def test_telemetry_of_several_steps_counts_no_rain_twice(tmp_path, log):
    (series,) = read_text(tmp_path, MADE_UP["telemetry"], log.feedback)
    assert series.depth_mm.tolist() == [0.1, 0.2, 0.3, 0.4, 0.5, 4] and log.warned("two records cover the same time")


def test_dwd_sub_daily(tmp_path):
    (series,) = read_text(tmp_path, MADE_UP["dwd 10"])
    assert wet_steps(series) == [("1999-06-01T11:00", 0.5), ("1999-06-01T11:20", 1.5)] and len(spans(series)) == 2
    (series,) = read_text(tmp_path, MADE_UP["dwd 1"])
    assert wet_steps(series) == [("2030-06-01T12:00", 0.7)] and "Wetterdienst" in series.origin.credit
    assert [[time[11:] for time in span] for span in spans(series)] == [["00:00", "12:01"], ["13:00", "14:00"]]


def test_km2_fields_that_touch_and_a_discarded_event(tmp_path, log):
    (series,) = read_text(tmp_path, MADE_UP["km2"], log.feedback)
    assert wet_steps(series) == [("2030-06-01T12:00", 0.2), ("2030-06-01T12:01", 6), ("2030-06-01T12:02", 6)]
    assert log.warned("discarded", "rows 3")
    with pytest.raises(InputError, match="row 1: the event lasts 3 min, but 2"):
        read_text(tmp_path, MADE_UP["km2"].replace("100.000\n", "\n", 1))


def test_swmm_stamps_mark_the_start_and_a_comment_gives_the_unit(tmp_path):
    first, second = read_text(tmp_path, MADE_UP["swmm"])
    assert wet_steps(first) == [("2030-06-01T12:00", 12.7), ("2030-06-01T12:15", 25.4)] and second.station == "B"
    with pytest.raises(InputError, match="in doubt between inches, mm"):
        read_text(tmp_path, MADE_UP["swmm"], unit=Unit.MM)


def test_loggers_state_their_station_unit_and_zone(tmp_path):
    (series,) = read_text(tmp_path, MADE_UP["toa5"])
    assert (series.station, wet_steps(series), len(spans(series))) == ("Roof", [("2030-06-01T12:00", 2.54)], 2)
    (series,) = read_text(tmp_path, MADE_UP["hobo"].replace("/30 ", "/20 "))
    assert (series.station, wet_steps(series)) == ("yard", [("2020-06-21T11:00", 0.4)])


FRAME = rain_frame("2020-01-01", "2020-01-04", 10)


def workbook(sheets, apart=False):
    book, saved = openpyxl.Workbook(), io.BytesIO()
    book.active.append(["Read me"])
    for name, frame in sheets.items():
        sheet = book.create_sheet(name)
        sheet.append(["A gauge"])
        sheet.append(["Data", "Godzina", "Opad [mm]"] if apart else ["time", "mm"])
        for time, depth in frame.to_numpy():
            sheet.append([time.date(), time.time(), depth] if apart else [time.to_pydatetime(), depth])
    book.save(saved)
    return saved.getvalue()


@pytest.mark.parametrize("apart", [False, True])
@pytest.mark.parametrize(
    ("sheets", "stations"),
    [
        ({"Data": FRAME}, ["g"]),
        ({"2019": FRAME[:99], "2020": FRAME[99:]}, ["g"]),
        ({"A": FRAME, "B": FRAME}, ["A", "B"]),
    ],
)
def test_workbooks(tmp_path, sheets, stations, apart):
    found = read_text(tmp_path, workbook(sheets, apart), name="g.xlsx")
    wet = FRAME[FRAME.depth_mm > 0]
    assert [series.station for series in found] == stations
    for series in found:
        assert series.start_min.tolist() == [minute(time) - 10 for time in wet.time]
        assert series.depth_mm.tolist() == wet.depth_mm.tolist()


def test_a_workbook_of_the_1904_system_whose_format_hides_the_time(tmp_path):
    book = openpyxl.Workbook()
    book.epoch = openpyxl.utils.datetime.CALENDAR_MAC_1904
    for row in FRAME.itertuples():
        book.active.append([7, row.time.to_pydatetime(), row.depth_mm])
        book.active.cell(row.Index + 1, 1).number_format = "000"
        book.active.cell(row.Index + 1, 2).number_format = "dd/mm/yyyy"
    book.active.insert_rows(1)
    for column, name in enumerate(("station", "time", "mm"), 1):
        book.active.cell(1, column, name)
    book.save(tmp_path / "g.xlsx")
    (series,) = read_series([tmp_path / "g.xlsx"])
    assert series.station == "007"
    assert series.start_min.tolist() == [minute(time) - 10 for time in FRAME.time[FRAME.depth_mm > 0]]


@settings(max_examples=30)
@given(
    st.integers(0, 99), st.integers(0, 999), st.sampled_from([b"", b"9", b"x", b"-", b"<", b"99999999", b"ZZ", b"e999"])
)
def test_damage_inside_a_workbook_gives_a_result_or_a_refusal(tmp_path, part, place, insert):
    archive = zipfile.ZipFile(io.BytesIO(FUZZED["workbook"][0]))
    members = {
        name: archive.read(name) for name in archive.namelist() if name.startswith("xl/") and "theme" not in name
    }
    name = list(members)[part % len(members)]
    digits = [found.start() for found in re.finditer(rb"\d", members[name])]
    position = digits[place % len(digits)]
    members[name] = members[name][:position] + insert + members[name][position + 1 :]
    with contextlib.suppress(InputError):
        assert all(np.isfinite(series.depth_mm).all() for series in read_text(tmp_path, zipped(members)))


def zipped(members):
    saved = io.BytesIO()
    with zipfile.ZipFile(saved, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, text in members.items():
            archive.writestr(zipfile.ZipInfo(name), text, zipfile.ZIP_DEFLATED)
    return saved.getvalue()


def test_bad_files_and_bad_members_are_named_and_cost_the_others_nothing(tmp_path, log):
    good = FRAME.to_csv(index=False)
    (tmp_path / "a.zip").write_bytes(zipped({"../x.csv": good, "y.csv": good + "2020-01-05 00:00,wet\n" * 50}))
    (tmp_path / "b.zip").write_bytes(zipped({"z.csv": good})[:-40])
    (tmp_path / "c.xls").write_bytes(b"\xd0\xcf\x11\xe0 and more")
    assert [series.station for series in read_series(series_files(tmp_path), feedback=log.feedback)] == ["x"]
    assert log.warned("a.zip/y.csv, row 434") and log.warned("b.zip cannot be read") and log.warned("c.xls", "XLSX")
    assert len(list(tmp_path.iterdir())) == 3


@pytest.mark.parametrize(
    ("limit", "value", "content", "message"),
    [
        ("MOST_MEMBERS", 2, lambda: zipped(dict.fromkeys("abc", "x")), "more than 2 files"),
        ("MOST_BYTES", 999, lambda: zipped({"a": "x" * 1000}), "GB. Split it up"),
        ("MOST_BYTES_IN_MEMORY", 999, lambda: workbook({"A": FRAME}), "GB. Split it up"),
        ("_SMALL_BYTES", 999, lambda: zipped({"a": "0" * 10**6}), "500 times its size"),
        ("_SMALL_BYTES", 999, lambda: gzip.compress(FRAME[:5].to_csv().encode() + b"\n" * 10**6), "500 times its size"),
    ],
)
def test_limits(tmp_path, monkeypatch, limit, value, content, message):
    monkeypatch.setattr(documents, limit, value)
    with pytest.raises(InputError, match=message):
        read_text(tmp_path, content())


TRACE = "time;level\n" + "".join(f"2020-10-25 0{i // 3}:{i % 3}0:07;{i * 3 % 10},5\n" for i in range(12))
FUZZED = {
    **{name: (text.encode(), {}) for name, text in MADE_UP.items()},
    **{kind.value: (TRACE.encode(), {"kind": kind, "time_zone": "Europe/Warsaw"}) for kind in list(Kind)[2:]},
    "calendar": (b"rok,miesiac,dzien,opad\n-,-,-,mm\n2020,1,1,0\n2020,1,2,3\n2020,1,3,1\nSuma,,,4\n", {}),
    "zip": (zipped({"a.csv": MADE_UP["swmm"]}), {}),
    "workbook": (workbook({"A": FRAME[:5]}), {}),
}
PIECES = [b";", b",", b"\n", b'"', b"-", b"9", b"0", b" ", b":", b".", b"e9", b"\t", b"#"]


@pytest.mark.parametrize("name", FUZZED)
@settings(max_examples=20)
@given(
    st.lists(
        st.tuples(st.integers(0, 999), st.integers(0, 9), st.binary(max_size=1) | st.sampled_from(PIECES)), max_size=3
    )
)
def test_a_damaged_file_gives_a_result_or_a_refusal(tmp_path, name, edits):
    text, how = FUZZED[name]
    for place, length, insert in edits:
        position = place * len(text) // 1000
        text = text[:position] + insert + text[position + length :]
    with contextlib.suppress(InputError):
        for series in read_text(tmp_path, text, **how):
            assert (series.depth_mm > 0).all() and np.isfinite(series.depth_mm).all()
            assert (np.diff(series.start_min) >= 0).all()
