"""What the formats of other countries can hold beyond their samples. All of it is invented."""

import contextlib

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.io import netcdf_file

from rainatlas.algorithms.base.errors import InputError
from rainatlas.algorithms.series.reading.read import read_series
from support.records import minute, read_text
from support.series_files import FILES, gaps


def wet(series):
    return dict(zip(series.start_min.astype("datetime64[m]").astype(str), series.depth_mm.round(6)))


def periods(*pairs):
    return [(minute(start), minute(end)) for start, end in pairs]


@pytest.mark.parametrize("header", ["# STN,YYYYMMDD,   TG,   RH", "STN,YYYYMMDD,   SX,   RD,"])
def test_knmi_days(tmp_path, header):
    rows = "".join(
        f"  260,2020060{day},  150,{value:>5}{header[-1] * (header[-1] == ',')}\n"
        for day, value in enumerate([999, -1, "", 0], 1)
    )
    (series,) = read_text(tmp_path, f"SOURCE: invented\n# 260  5.18  52.10  DE BILT\n\n{header}\n\n{rows}")
    assert (series.station, wet(series)) == ("260", {"2020-06-01T00:00": 99.9})
    assert gaps(series) == periods(("2020-06-03", "2020-06-04"))


GHCN = [(12, ""), (9000, "G"), (0, ""), (254, "")]


@pytest.mark.parametrize(
    "text",
    [
        "XX000000001202006PRCP" + "".join(f"{value:5} {flag:1}N" for value, flag in GHCN) + "-9999   " * 27,
        "".join(
            f"XX000000001,2020060{day},TMAX,200,,,N,\nXX000000001,2020060{day},PRCP,{value},,{flag},N,0700\n"
            for day, (value, flag) in enumerate(GHCN, 1)
        ),
        *(
            "STATION,DATE,PRCP,PRCP_ATTRIBUTES\n"
            + "".join(
                f'XX000000001,2020-06-0{day},{write(value)},",{flag},N"\n' for day, (value, flag) in enumerate(GHCN, 1)
            )
            for write in ("{:5}".format, lambda value: f"{value / 10:.1f}", lambda value: f"{value / 254:.2f}")
        ),
    ],
    ids=["dly", "long", "tenths", "mm", "inches"],
)
def test_ghcn_values_that_failed_a_check_are_gaps(tmp_path, text):
    (series,) = read_text(tmp_path, text)
    assert series.station == "XX000000001" and series.depth_mm == pytest.approx([1.2, 25.4], abs=0.1)
    assert gaps(series) == periods(("2020-06-02", "2020-06-03"))


def test_noaas_flags_are_found_in_any_order_and_cannot_be_done_without(tmp_path):
    table = pd.read_csv(FILES / "coop_metric_sentinel.csv")
    (series,) = read_text(tmp_path, "A title\n" + table.iloc[:, ::-1].to_csv(index=False))
    assert series.depth_mm.max() == 7.62
    with pytest.raises(InputError, match="lacks the column Measurement Flag"):
        read_text(tmp_path, table.iloc[:, :3].to_csv(index=False))


def test_md_days_that_are_dry_or_failed(tmp_path):
    head = "".join((FILES / "md_hystem.reg").read_text().splitlines(True)[:3]).replace("   -3", "   -2")
    rows = "XYZ  01062031000000N\nXYZ  02062031000000A\nXYZ  03062031140000   999   00    1\n"
    (series,) = read_text(tmp_path, head + rows)
    assert wet(series) == {"2031-06-03T14:00": 9.99, "2031-06-03T14:10": 0.01}
    assert gaps(series) == periods(("2031-06-02", "2031-06-03"))
    with pytest.raises(InputError, match="holds no rain"):
        read_text(tmp_path, head.replace("1N    MM / IB", "1Q    M3 / S ") + rows)


def test_zrxp_passes_over_what_is_not_rain_and_counts_no_rain_twice(tmp_path, log):
    def block(name, unit, rows):
        head = f"#ZRXPVERSION3014|*|\n#SANR7|*|CNAME{name}|*|\n#CUNIT{unit}|*|RINVAL777|*|TZUTC+1|*|\n"
        head += "#LAYOUT(timestamp,value,status)|*|\n"
        return head + "".join(f"20200601{time}00 {value} 200\n" for time, value in rows.items())

    text = block("Wasserstand", "cm", {"1200": 80, "1300": 81}) + block("Niederschlag", "mm", {"1200": 0, "1300": 3})
    text += block("Niederschlag", "mm", {"1230": 1, "1300": 2, "1330": 777, "1400": 0})
    (series,) = read_text(tmp_path, text, log.feedback)
    assert wet(series) == {"2020-06-01T11:00": 1, "2020-06-01T11:30": 2} and log.warned("Wasserstand [cm]")


def test_ehyd_minutes_whose_dry_time_and_gaps_are_one_row_each(tmp_path):
    head = "HZB-Nummer: ;100\nSummenintervall: ;1 Minute\n"
    head += "Exportzeitreihe: ;Abgeleitet\n ;Niederschlag,I,Sum\nEinheit: ;mm\nWerte:\n"
    rows = {"01.01.2020 00:00": "0,000", "01.06.2020 12:00": "0,300", "01.06.2020 12:01": "Lücke"}
    rows |= {"03.06.2020 00:00": "0,000", "01.01.2021 00:00": "Lücke"}
    text = head + "".join(f"{time}:00;  {value}\n" for time, value in rows.items())
    (series,) = read_text(tmp_path, text.encode("latin-1"))
    assert wet(series) == {"2020-06-01T12:00": 0.3}
    assert list(map(tuple, series.observed[1])) == periods(
        ("2020-01-01", "2020-06-01T12:01"), ("2020-06-03", "2021-01-01")
    )
    with pytest.raises(InputError, match="holds no rain.*Abfluss"):
        read_text(tmp_path, text.replace("Niederschlag", "Abfluss"))


def test_airports_five_minute_reports_give_way_to_the_routine_one(tmp_path):
    rows = [(hour, at, 0.01 * at * (hour == 1)) for hour in range(3) for at in sorted([*range(0, 60, 5), 53])]
    text = "".join(f"XXX,2020-06-01 0{hour}:{at:02},{value if at <= 53 else 0:.2f}\n" for hour, at, value in rows)
    assert wet(read_text(tmp_path, "station,valid,p01i\n" + text)[0]) == {"2020-06-01T01:00": round(0.53 * 25.4, 6)}


def netcdf(path, dimensions, units="kg m-2", calendar="standard"):
    with netcdf_file(path, "w") as file:
        for name, size in (("time", 3), ("station", 2), ("x", 2), ("two", 2), ("letters", 3)):
            file.createDimension(name, size)
        time = file.createVariable("time", "d", ("time",))
        time[:] = [0.5, 1.5, 2.5]
        time.units, time.calendar, time.bounds = "hours since 2020-6-1 0:0:0", calendar, "edges"
        file.createVariable("edges", "d", ("time", "two"))[:] = [[0, 1], [1, 2], [2, 3]]
        names = file.createVariable("name", "c", ("station", "letters"))
        names[:] = np.array([list("007"), list("008")], dtype="S1")
        names.cf_role = "timeseries_id"
        file.createVariable("tas", "f", ("station", "time"))[:] = 280
        rain = file.createVariable("pr", "h", dimensions)
        stored = np.array([[12, -32767, 0], [0, 0, 999]])
        rain[:] = stored if dimensions[0] == "station" else stored.T if len(dimensions) == 2 else 0
        rain.units, rain.scale_factor, rain._FillValue = units, np.float32(0.1), np.int16(-32767)
    return list(read_series([path]))


@pytest.mark.parametrize(("dimensions", "units"), [(("station", "time"), "kg m-2"), (("time", "station"), "mm h-1")])
def test_netcdf_stations_with_bounds_scale_and_fill_value(tmp_path, dimensions, units):
    first, second = netcdf(tmp_path / "a.nc", dimensions, units)
    assert (first.station, wet(first), len(gaps(first))) == ("007", {"2020-06-01T00:00": 1.2}, 1)
    assert second.station == "008" and wet(second) == pytest.approx({"2020-06-01T02:00": 99.9})


@pytest.mark.parametrize(
    ("how", "message"),
    [
        ({"dimensions": ("time", "station", "x")}, "a grid"),
        ({"calendar": "360_day"}, "not in real"),
        ({"units": "1"}, "SERIES_UNIT"),
    ],
)
def test_netcdf_that_is_refused(tmp_path, how, message):
    with pytest.raises(InputError, match=message):
        netcdf(tmp_path / "a.nc", **{"dimensions": ("station", "time"), **how})


FUZZED = ["asos_specials.csv", "coop_metric_sentinel.csv", "dsi3240.dat", "ehyd_tagessummen.csv", "ghcn.dly"]
FUZZED += [
    "ghcn_long.csv",
    "hours_across.txt",
    "hpd_columns.dat",
    "knmi_hourly.txt",
    "md_hystem.reg",
    "midas_hourly.csv",
]
FUZZED += ["s_d_t_100_2031.csv", "smhi_daily.csv", "station.nc", "uvf.uvf", "zre.zre", "zrxp_two_stations.zrx"]
PIECES = [b"", b";", b",", b"\n", b'"', b"-", b"9", b"0", b" ", b":", b".", b"e9", b"\t", b"#", b"A"]


@settings(max_examples=40)
@given(
    st.sampled_from(FUZZED),
    st.lists(st.tuples(st.integers(0, 999), st.integers(0, 9), st.sampled_from(PIECES)), min_size=1, max_size=3),
)
def test_a_damaged_file_gives_a_result_or_a_refusal(tmp_path, name, edits):
    text = (FILES / name).read_bytes()[:900]
    for place, length, insert in edits:
        position = place * len(text) // 1000
        text = text[:position] + insert + text[position + length :]
    with contextlib.suppress(InputError):
        for series in read_text(tmp_path, text):
            assert (series.depth_mm > 0).all() and np.isfinite(series.depth_mm).all()
