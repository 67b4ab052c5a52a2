"""Rain planted in tables that invite a wrong guess: it is either recovered, or the file is refused."""

import io

import numpy as np
import openpyxl
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from rainatlas.algorithms.base.errors import InputError
from rainatlas.algorithms.series import intervals
from rainatlas.algorithms.series.reading.read import read_series, series_files
from rainatlas.algorithms.series.settings import Kind, ReadSettings
from support.records import minute, rain_frame, read_frame, read_text
from support.series_files import gaps

RANDOM = np.random.default_rng(0)
DAYS = pd.date_range("2020-01-01", periods=400)
RAIN, SECOND, THIRD = ((RANDOM.random(400) < 0.4) * (0.1 + RANDOM.exponential(5, 400)).round(1) for _ in range(3))
TEMPERATURE, HUMIDITY = RANDOM.normal(8, 8, 400).round(1), RANDOM.integers(40, 100, 400)
TENTHS = (RAIN * 10).round().astype(int)


def table(**columns):
    return pd.DataFrame({"date": DAYS, **columns}).to_csv(index=False)


def long_table(**elements):
    frame = pd.DataFrame({"date": DAYS, **elements}).melt("date", var_name="parameter")
    return frame.sort_values("date", kind="stable").to_csv(index=False)


RECOVERED = {
    "weather": table(tavg=TEMPERATURE, prcp=RAIN, snow=SECOND, wdir=3 * HUMIDITY, pres=1000 + TEMPERATURE),
    "P is the pressure": table(P=1000 + TEMPERATURE, RR=RAIN, U=HUMIDITY),
    "a flag with rain's name": table(precip=RAIN, precip_flag=0, precip_duration=SECOND),
    "variables in rows": long_table(temperature=TEMPERATURE, precipitation=RAIN),
    "a footer": table(mm=RAIN) + "\nSource: a service, all rights reserved, 2021\nRecords,400\n",
    "traces": table(mm=np.where(RAIN == 0, RANDOM.choice(["0", "0", "T", "ślad", "<0.1"], 400), RAIN)),
    "unit as a key": "Parameter;Niederschlag\nEinheit;1/10 mm\n" + table(Wert=TENTHS).replace(",", ";"),
    "unit in a sentence": "Precipitation in inches at the airport\n" + table(P=RAIN / 25.4),
    "unit in a legend": "EV = evaporation (mm)\nRR = precipitation height (in 0.1 mm) (-9 for none)\n"
    + table(RR=TENTHS),
    "unit as a product": table(**{"precip (mm*10)": TENTHS}),
    "unit in a column": table(value=TENTHS, unit="0.1 mm"),
    "tips": "Each tip is 0.1 mm\n" + table(rain=TENTHS),
}


@pytest.mark.parametrize("name", RECOVERED)
def test_the_rain_is_recovered(tmp_path, name):
    (series,) = read_text(tmp_path, RECOVERED[name])
    assert series.depth_mm == pytest.approx(RAIN[RAIN > 0]) and not gaps(series)


REFUSED = {
    "a town named Regen": (table(Augsburg=RAIN, Regen=SECOND, Passau=THIRD), "Regen, Augsburg, Passau.*DEPTH_COLUMN"),
    "weather in codes": (table(tre200=TEMPERATURE, rre150=RAIN, ure200=HUMIDITY, sre000=SECOND), "rre150, sre000"),
    "two of rain": (table(**{"Total Rain (mm)": RAIN, "Total Precip (mm)": SECOND}), "DEPTH_COLUMN"),
    "two periods": (table(rain_1h=RAIN, rain_24h=SECOND), "DEPTH_COLUMN"),
    "never dry": (table(value=TEMPERATURE + 30), "hardly ever near 0"),
    "often negative": (table(value=TEMPERATURE), "DEPTH_COLUMN"),
    "snow": (table(**{"snow depth (cm)": RAIN}), "DEPTH_COLUMN"),
    "no rain in the rows": (long_table(temperature=TEMPERATURE, sunshine=RAIN), "temperature, sunshine"),
    "-1 for dry": (table(rr=np.where(RAIN == 0, -1, np.where(RAIN < 0.5, 0, RAIN))), "may mean dry, or a gap.*LAYOUT"),
    "unstated inches": (table(rain=(RAIN / 25.4).round(2)), "inches.*SERIES_UNIT"),
    "unstated tenths": (table(rain=TENTHS), "tenths.*SERIES_UNIT"),
    "GHCN without its flags": (long_table(TMAX=10 * HUMIDITY, PRCP=TENTHS // 4), "SERIES_UNIT"),
    "metres": (table(**{"tp (m)": RAIN / 1000}), "SERIES_UNIT"),
    "hours or stations": (table(**{str(hour): np.roll(RAIN, hour) for hour in range(1, 25)}), "hours of the day, or"),
    "many words": (table(mm=np.where(HUMIDITY < 50, "kaputt", RAIN)), "'kaputt' is not a depth.*LAYOUT"),
    "only the rain is spoilt": (table(mm=[f"{each}*" if each > 15 else each for each in RAIN]), r"\*' is not a depth"),
    "another table below": (table(mm=RAIN) + table(inches=SECOND), "row 402: another table"),
}


@pytest.mark.parametrize("name", REFUSED)
def test_a_file_with_two_readings_or_none_is_refused(tmp_path, name):
    text, message = REFUSED[name]
    with pytest.raises(InputError, match=message):
        read_text(tmp_path, text)


def test_places_named_like_variables_stay_stations(tmp_path, log):
    names = ["Augsburg", "Sun Valley", "Rain am Lech", "Tempelhof", "Luftenberg", "Wertheim"]
    text = table(**{name: np.roll(RAIN, at) for at, name in enumerate(names)}, Total=6 * RAIN)
    assert [series.station for series in read_text(tmp_path, text, log.feedback)] == names
    assert "passed over: Total" in " ".join(log.infos)


def test_a_column_that_may_be_a_second_gauge_is_warned_of(tmp_path, log):
    read_text(tmp_path, table(depth_mm=RAIN, backup=SECOND), log.feedback)
    assert log.warned("passed over: backup")


@pytest.mark.parametrize("word", ["tilted", "1.2.3", "4,5,6"])
def test_a_few_unreadable_cells_are_gaps_and_are_named(tmp_path, log, word):
    lines = table(mm=RAIN).splitlines()
    lines[11] = f"2020-01-11,{word}"
    (series,) = read_text(tmp_path, "\n".join(lines), log.feedback)
    assert gaps(series) == [(minute("2020-01-11"), minute("2020-01-12"))] and log.warned("gaps", "rows 12")


def test_rain_with_a_spoilt_time_leaves_a_gap_in_a_file_of_wet_days(tmp_path, log):
    wet = pd.DataFrame({"date": DAYS.astype(str), "mm": RAIN}).query("mm > 0").reset_index(drop=True)
    before, after = minute(wet.date[49]) + 1440, minute(wet.date[51])
    wet.loc[50, "date"] = "#####"
    assert gaps(read_frame(tmp_path, wet, log.feedback)) == [(before, after)] and log.warned("time cannot be read")


def test_a_flag_for_an_accumulated_total_and_one_for_approval(tmp_path):
    flags = np.where(RAIN.max() == RAIN, "A", "")
    assert read_text(tmp_path, table(rain=RAIN, flag=flags))[0].depth_mm.max() == np.sort(RAIN)[-2]
    assert read_text(tmp_path, table(rain=RAIN, flag="A"))[0].depth_mm.max() == RAIN.max()


STEPS = rain_frame("2020-05-01", "2020-06-10", 10, wet_share=0.05)
DEPTH, BEGIN = STEPS.depth_mm, STEPS.time - pd.Timedelta(minutes=10)


@pytest.mark.parametrize("hour", [0, 9])
def test_a_total_that_is_reset_daily_is_undone(tmp_path, log, hour):
    total = DEPTH.groupby((BEGIN - pd.Timedelta(hours=hour)).dt.date).cumsum().round(1)
    series = read_frame(tmp_path, STEPS.assign(depth_mm=total), log.feedback)
    assert series.depth_mm == pytest.approx(DEPTH[DEPTH > 0]) and log.warned("running total", "SERIES_KIND")


@pytest.mark.parametrize(
    "total",
    [
        DEPTH.groupby(BEGIN.dt.floor("60min")).cumsum(),
        DEPTH.groupby(BEGIN.dt.month).cumsum(),
        DEPTH.groupby((DEPTH.rolling(36, 1).sum().round(1) == 0).cumsum()).cumsum(),
        DEPTH.rolling(6, 1).sum(),
        DEPTH.rolling(144, 1).sum(),
    ],
    ids=["of the hour", "of the month", "of the storm", "of the last hour", "of the last day"],
)
def test_other_running_totals_are_refused(tmp_path, total):
    with pytest.raises(InputError, match="running total.*SERIES_KIND"):
        read_frame(tmp_path, STEPS.assign(depth_mm=total.round(1)))


@pytest.mark.parametrize("period", ["60min", "D"])
def test_totals_spread_evenly_are_not_running_totals(tmp_path, period):
    spread = DEPTH.groupby(BEGIN.dt.floor(period)).transform("mean")
    assert read_frame(tmp_path, STEPS.assign(depth_mm=spread)).depth_mm.sum() == pytest.approx(DEPTH.sum())


def test_reports_between_the_hours_are_refused_under_any_header(tmp_path):
    hourly = rain_frame("2020-05-01", "2020-05-20", 60)
    wet = hourly[hourly.depth_mm > 0.3]
    extra = wet.assign(time=wet.time - pd.Timedelta(minutes=17), depth_mm=(wet.depth_mm / 2).round(1))
    with pytest.raises(InputError, match="running total"):
        read_frame(tmp_path, pd.concat([hourly, extra]).sort_values("time"))


def test_long_outages_of_a_dense_file_are_gaps_but_unwritten_dry_days_are_not(tmp_path):
    assert len(gaps(read_frame(tmp_path, STEPS[BEGIN.dt.day % 20 < 6]))) == 2
    assert not gaps(read_frame(tmp_path, STEPS[DEPTH.groupby(BEGIN.dt.date).transform("sum") > 4]))


WET = rain_frame("2020-01-01", "2021-01-01", 60).query("depth_mm > 0").assign(station="A")
SPOILERS = {
    "words": lambda text: text.replace(",A\n", "x,A\n").encode(),
    "empty": lambda text: b"",
    "an error page": lambda text: b"<html>Not found</html>",
    "binary": lambda text: b"\0\1\2\3" * 9 + text.encode(),
}


@settings(max_examples=10)
@given(st.sampled_from([("%m", 12), ("%U", 8)]), st.sampled_from(sorted(SPOILERS)), st.integers(0, 11))
def test_no_time_of_a_refused_file_is_dry(tmp_path_factory, grain, spoiler, which):
    folder, (key, count) = tmp_path_factory.mktemp("series"), grain
    parts = list(WET.groupby((WET.time - pd.Timedelta(hours=1)).dt.strftime(key)))[:count]
    for number, (name, part) in enumerate(parts):
        text = part.to_csv(index=False).replace("\r", "")
        (folder / f"g_{name}.csv").write_bytes(SPOILERS[spoiler](text) if number == which % count else text.encode())
    (series,) = read_series(series_files(folder))
    lost = np.array([minute(time) - 1 for time in parts[which % count][1].time])
    assert not intervals.contains(series.observed_intervals, lost).any()
    assert series.depth_mm.sum() == pytest.approx(
        sum(part.depth_mm.sum() for _, part in parts) - parts[which % count][1].depth_mm.sum()
    )


def test_another_stations_refused_file_costs_nothing(tmp_path):
    (tmp_path / "g1.csv").write_text(WET[WET.time > "2020-02-10"].to_csv(index=False))
    (alone,) = read_series(series_files(tmp_path))
    (tmp_path / "g2.csv").write_text(WET.assign(station="B", depth_mm="x").to_csv(index=False))
    (tmp_path / "readme.txt").write_text("About gauge A")
    assert next(read_series(series_files(tmp_path))).observed_intervals.tolist() == alone.observed_intervals.tolist()


def test_the_month_of_a_refused_sheet_is_a_gap(tmp_path):
    book, saved = openpyxl.Workbook(), io.BytesIO()
    for month in (5, 6, 7):
        sheet = book.create_sheet(f"2020-{month:02}")
        for row in [("date", "mm"), *((f"2020-{month:02}-{day:02}", "?!" if month == 6 else day) for day in (3, 4, 9))]:
            sheet.append(row)
    book.save(saved)
    assert gaps(read_text(tmp_path, saved.getvalue(), name="g.xlsx")[0]) == [
        (minute("2020-06-01"), minute("2020-07-01"))
    ]


def test_what_a_counter_gained_in_a_refused_file_is_no_cloudburst(tmp_path):
    for month, level in ((5, 10), (6, "x"), (7, 90)):
        rows = (f"A,2020-{month:02}-10 12:0{tip}:1{tip},{level}.{2 * tip}\n" for tip in range(4))
        (tmp_path / f"g{month}.csv").write_text("station,time,mm\n" + "".join(rows))
    (series,) = read_series(series_files(tmp_path), ReadSettings(kind=Kind.COUNTER))
    assert series.depth_mm.tolist() == [0.2] * 6
