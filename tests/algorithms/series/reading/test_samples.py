"""Files in the layouts of real ones, each with the rain that was planted in it."""

import gzip
import shutil

import pytest

from rainatlas.algorithms.base.errors import InputError
from rainatlas.algorithms.series.coverage import coverage
from rainatlas.algorithms.series.layout_file import layout_of
from rainatlas.algorithms.series.reading.read import read_series, series_files
from rainatlas.algorithms.series.settings import Kind, ReadSettings, Unit
from support.records import minute
from support.series_files import FILES, LAYOUTS, gaps, largest_mm


def read(name, log, **settings):
    paths = series_files(FILES / name) if (FILES / name).is_dir() else [FILES / name]
    return list(read_series(paths, ReadSettings(**settings), log.feedback))


# The file, its settings, and the largest depth for some durations.
SAMPLES = [
    ("asos_specials.csv", {}, {60: 20.32, 1440: 20.32}),
    ("asos_specials.csv", {"unit": Unit.INCH}, {60: 20.32}),
    ("B00608S_2031_06.csv", {}, {60: 12.6}),
    ("bom_multiday.csv", {}, {1440: 58.3}),
    ("coop15_mm_flagged_HT.csv", {"depth_column": "QPCP"}, {15: 12.7}),
    ("coop_accumulated.csv", {"depth_column": "HPCP", "unit": Unit.INCH}, {60: 7.62}),
    ("coop_metric_sentinel.csv", {"depth_column": "hpcp"}, {60: 7.62}),
    ("daily_reset_total.csv", {}, {1440: 7.4}),
    ("daily_reset_total.csv", {"kind": Kind.COUNTER}, {1440: 7.4}),
    ("cumulative_falls.csv", {}, {1440: 71.7}),
    ("davis.txt", {}, {60: 9.6}),
    ("dsi3240.dat", {}, {60: 12.7}),
    ("dwd_early", {}, {20_000: 20 * 0.1 + 28 * 0.2 + 24 * 0.3 + 17 * 0.4}),
    ("ecad_RR.txt", {}, {1440: 58.3}),
    ("ehyd_tagessummen.csv", {}, {1440: 58.3}),
    ("five", {}, {2880: 8}),
    ("ghcn.dly", {}, {1440: 58.3}),
    ("ghcn_cdo_long_name.txt", {}, {1440: 58.3}),
    ("ghcn_long.csv", {}, {1440: 58.3}),
    ("hours_across.txt", {}, {60: 7.62, 1440: 7.62}),
    ("hpd_columns.dat", {}, {60: 12.7}),
    ("imgw_overwritten_2031_06_o.zip", {}, {1440: 61.5}),
    ("imgw_quoted_rows_o_d_06_2031.csv", {}, {1440: 61.5}),
    ("imgw_s_t_100_2031.csv", {}, {360: 21.4}),
    ("knmi_hourly.txt", {}, {60: 12.3}),
    ("knmi_hourly.txt", {"depth_column": "RH", "unit": Unit.TENTH_MM}, {60: 12.3}),
    ("lcd_trace.csv", {"depth_column": "DAILYPrecip", "unit": Unit.INCH}, {1440: 38.1}),
    ("md_hystem.reg", {}, {5: 4.2}),
    ("midas_hourly.csv", {}, {60: 12.3, 1440: 22.5}),
    ("midas_hourly_no_trailer.csv", {"depth_column": "prcp_amt"}, {60: 12.3, 1440: 22.5}),
    ("minute_of_day.csv", {}, {15: 0.25, 60: 1}),
    ("multi_variable_pl.csv", {}, {1440: 58.3}),
    ("produkt_rr_stunde_90001.txt", {}, {60: 12.3}),
    ("produkt_zehn_min_rr_placeholder_90001.txt", {}, {60: 12}),
    ("refused_month", {}, {1440: 20}),
    ("s_d_t_100_2031.csv", {}, {720: 18.2}),
    ("seam", {}, {10: 3}),
    ("smhi_daily.csv", {}, {1440: 58.3}),
    ("smhi_daily.csv", {"depth_column": "Nederbördsmängd"}, {1440: 58.3}),
    ("station.nc", {}, {60: 12.3}),
    ("uvf.uvf", {}, {60: 10}),
    ("zre.zre", {}, {60: 10}),
    ("zre.zre", {"depth_column": "#3"}, {60: 10}),
    ("zrxp_two_stations.zrx", {}, {1440: 6}),
]
STATIONS = {"B00608S_2031_06.csv": 2, "zrxp_two_stations.zrx": 2}


@pytest.mark.parametrize(("name", "settings", "expected"), SAMPLES, ids=[each[0] for each in SAMPLES])
def test_a_sample_gives_its_rain(log, name, settings, expected):
    found = read(name, log, **settings)
    assert len(found) == STATIONS.get(name, 1)
    for series in found:
        assert {duration: largest_mm(series, duration) for duration in expected} == pytest.approx(expected)


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("gpcc_day_month_year.dat", {"9999": ("2030-07-20", 58.3)}),
        ("gsdr.txt", {"XX_00001": ("2031-06-03T02:00", 12.3)}),  # its 52nd value, so 51 hours on
        ("smusi.reg", {"XY01": ("2031-06-01T14:15", 4.2)}),
        ("utility_day_sheet.csv", {"Nord": ("2031-06-03", 12.4), "West": ("2031-06-03", 9.8)}),
    ],
)
def test_a_sample_is_refused_until_its_layout_is_given(log, name, expected):
    with pytest.raises(InputError, match="Preview a series file.*LAYOUT"):
        read(name, log)
    found = read(name, log, layout=layout_of(LAYOUTS[name], "layout"))
    assert {each.station: (each.start_min[each.depth_mm.argmax()], each.depth_mm.max()) for each in found} == {
        station: (minute(time), depth) for station, (time, depth) in expected.items()
    }


@pytest.mark.parametrize("name", ["wide_regensburg.csv", "wide_templin.csv"])
def test_towns_that_begin_like_a_variable_are_stations(log, name):
    header = (FILES / name).read_text().splitlines()[0].split(",")
    assert [series.station for series in read(name, log)] == header[1:] and not log.warnings


def test_the_other_variables_are_named(log):
    read("multi_variable_pl.csv", log)
    assert "kier_wiatr, temp_pow, sr_pred_wiatr, wilg" in " ".join(log.infos)


def test_hours_absent_from_a_dense_file_are_gaps(log):
    (series,) = read("daytime_rows_only.csv", log)
    assert len(gaps(series)) == 89 and {end - start for start, end in gaps(series)} == {11 * 60}


def test_the_month_of_a_refused_file_is_a_gap(log):
    (series,) = read("refused_month", log)
    assert gaps(series) == [(minute("2031-06-01"), minute("2031-07-01"))] and log.warned("gauge_2031_06.csv", "tilted")


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("knmi_hourly.txt", []),
        ("coop_accumulated.csv", [("2031-12-26T00:00", "2031-12-28T08:00")]),
        ("coop_metric_sentinel.csv", [("2031-03-20T14:00", "2031-03-24T09:00"), ("2031-03-26", "2031-03-27T08:00")]),
        ("bom_multiday.csv", [("2030-10-28", "2030-11-01")]),
        ("ehyd_tagessummen.csv", [("2030-01-21T07:00", "2030-01-22T07:00")]),
    ],
)
def test_traces_are_dry_and_totals_of_several_steps_are_gaps(log, name, expected):
    assert gaps(read(name, log)[0]) == [(minute(start), minute(end)) for start, end in expected]


def test_columns_across_and_minutes_of_the_day_keep_their_times(log):
    assert read("hours_across.txt", log)[0].start_min.tolist() == [minute("2031-06-02T14:00")]
    assert read("minute_of_day.csv", log)[0].start_min[0] == minute("2031-06-02T13:15")


def test_inches_that_the_file_does_not_state_are_asked_for(log):
    with pytest.raises(InputError, match="DAILYPrecip.*SERIES_UNIT"):
        read("lcd_trace.csv", log)


@pytest.mark.parametrize("blank", ["", "-", "."])
def test_blanks_in_a_record_without_a_dry_day_are_dry(tmp_path, log, blank):
    path = tmp_path / "gauge.csv"
    path.write_text(
        gzip.decompress((FILES / "dry_blank.csv.gz").read_bytes())
        .decode()
        .replace("\r", "")
        .replace(",\n", f",{blank}\n")
    )
    (series,) = read_series([path], feedback=log.feedback)
    assert coverage(series.observed_intervals).years == pytest.approx(15) and log.warned("blank", "LAYOUT")
    (series,) = read_series([path], ReadSettings(layout=layout_of({"gap_words": [blank]}, "layout")))
    assert coverage(series.observed_intervals).years < 8


@pytest.mark.parametrize(
    "table",
    [
        "station,duration_min,depth_mm,rank,years,start\n" + "A,1440,46.1,1,15,2005-01-12 00:00\n" * 3,
        "station,check,start,end,depth_mm,detail,verdict\n" + "A,x,2005-01-12 00:00,2005-01-13 00:00,46.1,,\n" * 3,
    ],
)
def test_the_plugins_own_tables_are_passed_over(tmp_path, log, table):
    shutil.copy(FILES / "ecad_RR.txt", tmp_path)
    (tmp_path / "a.csv").write_text(table)
    assert [series.station for series in read_series(series_files(tmp_path), feedback=log.feedback)] == ["ecad_RR"]
    assert log.warned("a.csv is a table of maxima, findings or results")
