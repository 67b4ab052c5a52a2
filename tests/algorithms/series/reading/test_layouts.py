"""Layouts: their files, their time formats, tables across, and the manual's samples."""

import contextlib
import json
import re
from dataclasses import fields
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from rainatlas.algorithms.base.errors import InputError
from rainatlas.algorithms.series.layout import Layout
from rainatlas.algorithms.series.layout_file import layout_of, read_layout, write_layout
from rainatlas.algorithms.series.reading.read import read_series
from rainatlas.algorithms.series.settings import Kind, ReadSettings, Unit
from support.records import minute, rain_frame, read_text
from support.series_files import FILES, LAYOUTS, gaps

ROOT = Path(__file__).parents[4]
STORED = ROOT / "tests" / "stored"
MANUAL = (ROOT / "docs" / "input-formats.md").read_text(encoding="utf-8")


def read(folder, text, feedback=None, **entries):
    return read_text(folder, text, *filter(None, [feedback]), layout=layout_of(entries, "layout"))


def test_the_stored_layout_gives_each_of_its_keys_an_effect(tmp_path):
    layout = read_layout(STORED / "layout-1.json")
    (series,) = read_series([STORED / "layout-1.dat"], ReadSettings(layout=layout))
    start = minute("2024-06-30T13:00")
    assert (series.station, series.depth_mm.tolist()) == ("Synthetic", [1.2, 99.9])
    assert (series.observed[10] - start).tolist() == [[0, 30], [100, 110]]
    write_layout(tmp_path / "again.json", layout)
    assert read_layout(tmp_path / "again.json") == layout


def test_the_manuals_samples_are_read_and_it_names_every_key(tmp_path):
    totals = [
        read_text(tmp_path, text)[0].depth_mm.sum() for text in re.findall("```text\n(.*?)```", MANUAL, re.DOTALL)
    ]
    assert totals == pytest.approx([3.5] * 5 + [0.4])
    text, entries = (re.findall(f"```{kind}\n(.*?)```", MANUAL, re.DOTALL)[0] for kind in ("dat", "json"))
    (series,) = read(tmp_path, text, **json.loads(entries))
    assert (series.station, series.depth_mm.tolist()) == ("Wschod", [3.4])
    assert [each.name for each in fields(Layout) if f"`{each.name}`" not in MANUAL] == []


@pytest.mark.parametrize(
    ("spelling", "write"),
    [
        ("DD.MM.YYYY hh:mm", "%d.%m.%Y %H:%M"),
        ("dd/mm/yyyy hh:mm:ss", "%d/%m/%Y %H:%M:%S"),
        ("RRRR-MM-DD GG:MM", "%Y-%m-%d %H:%M"),
        ("%Y_%m_%d_%H%M", "%Y_%m_%d_%H%M"),
        ("YYMMDDhhmm", "%y%m%d%H%M"),
        ("hh:mm DD.MM.YYYY", "%H:%M %d.%m.%Y"),
        ("hh:mm MM/DD/YYYY", "%H:%M %m/%d/%Y"),
        ("YYYY DDD hhmm", lambda time: f"{time.year} {time.day_of_year} {100 * time.hour + time.minute}"),
        ("YYYY-MM-DD mmmm", lambda time: f"{time.date()} {60 * time.hour + time.minute}"),
        ("* MMM DD YYYY hh:mm AM", "%a %b %d %Y %I:%M %p"),
        ("YYYY-MM-DDThh:mm:ss", "%Y-%m-%dT%H:%M:%S.000"),
        ("unix", lambda time: str(time.value // 10**9)),
        ("unix ms", lambda time: str(time.value // 10**6)),
    ],
)
def test_time_formats_against_pandas(tmp_path, spelling, write):
    frame = rain_frame("2020-02-28", "2020-03-02", 10, wet_share=0.5)
    stamps = frame.time.dt.strftime(write) if isinstance(write, str) else frame.time.map(write)
    text = "A title\n" + frame.assign(time=stamps).to_csv(index=False, header=False, sep=";") + "The end\n"
    (series,) = read(tmp_path, text, time_columns="#1", time_format=spelling, depth_columns="#2")
    assert series.start_min.tolist() == [minute(time) - 10 for time in frame.time[frame.depth_mm > 0]]


@pytest.mark.parametrize("way", ["hours", "days", "months"])
@pytest.mark.parametrize("described", [False, True])
def test_a_table_across_gives_the_series_that_it_was_pivoted_from(tmp_path, way, described):
    step = 60 if way == "hours" else 1440
    frame = rain_frame("2019-01-01", "2019-03-01" if way == "hours" else "2021-01-01", step, wet_share=0.3)
    start = (frame.time - pd.Timedelta(minutes=step)).dt
    parts = frame.assign(date=start.date, year=start.year, month=start.month, day=start.day, hour=start.hour + 1)
    down, across = {
        "hours": (["date"], "hour"),
        "days": (["year", "month"], "day"),
        "months": (["year", "day"], "month"),
    }[way]
    table = parts.pivot_table("depth_mm", down, across)
    names = {"hours": "h{}".format, "days": str, "months": lambda month: pd.Timestamp(2000, month, 1).month_name()}
    text = table.rename(columns=names[way]).to_csv(header=not described)
    entries = {
        "time_columns": f"#1..#{len(down)}",
        "time_format": {"hours": "YYYY-MM-DD", "days": "YYYY MM", "months": "YYYY DD"}[way],
        "depth_columns": f"#{len(down) + 1}..#{len(down) + table.shape[1]}",
        "across": way,
    }
    (series,) = read(tmp_path, text, **entries) if described else read_text(tmp_path, text)
    wet = frame[frame.depth_mm > 0]
    assert series.start_min.tolist() == [minute(time) - step for time in wet.time]
    assert series.depth_mm.tolist() == wet.depth_mm.tolist() and not gaps(series)


def test_a_layout_leaves_known_formats_alone_and_refuses_other_files(tmp_path, log):
    (tmp_path / "other.csv").write_text("time,mm\n2020-01-01,1\n2020-01-02,2\n")
    paths = [STORED / "layout-1.dat", FILES / "knmi_hourly.txt", tmp_path / "other.csv"]
    found = read_series(paths, ReadSettings(layout=read_layout(STORED / "layout-1.json")), log.feedback)
    assert [series.station for series in found] == ["Synthetic", "999"] and log.warned("Left out: other.csv")


@pytest.mark.parametrize(
    ("setting", "message"), [({"unit": Unit.INCH}, "SERIES_UNIT"), ({"kind": Kind.TIPS}, "SERIES_KIND")]
)
def test_a_setting_may_not_contradict_the_layout(setting, message):
    with pytest.raises(InputError, match=message):
        list(
            read_series(
                [STORED / "layout-1.dat"], ReadSettings(layout=read_layout(STORED / "layout-1.json"), **setting)
            )
        )


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("time,mm", "is not a layout, which is a JSON file"),
        ('{"unit": "mm"}', "lacks .rainatlas_layout"),
        ('{"rainatlas_layout": 2}', "needs a later Rain Atlas"),
        ('{"rainatlas_layout": 1, "depth_column": "a"}', "no 'depth_column'. It has: depth_columns"),
        ('{"rainatlas_layout": 1, "unit": "mm", "unit": "in"}', "'unit' twice"),
        ('{"rainatlas_layout": 1, "unit": "feet"}', "unit: 'feet' is not a unit of rain"),
        ('{"rainatlas_layout": 1, "step_min": 2.5}', "step_min.*whole"),
        ('{"rainatlas_layout": 1, "time_format": "DD.MM"}', "not a time format"),
        ('{"rainatlas_layout": 1, "only_rows": ["PRCP"]}', "must name columns"),
        ('{"rainatlas_layout": 1, "across": "weeks"}', "stations, hours"),
        ('{"rainatlas_layout": 1, "gap_words": ["-"], "dry_words": ["-"]}', "both a gap and no rain"),
    ],
)
def test_a_bad_layout_is_refused_by_its_key(tmp_path, text, message):
    (tmp_path / "mine.json").write_text(text)
    with pytest.raises(InputError, match=f"mine.json.*{message}"):
        read_layout(tmp_path / "mine.json")


VALUES = [0, 1, 3, 60, "", "#1", "#2", "#9", "*", "#2..#1", "#1..#4", ["#2", "#3"], ";", " ", "YYYY", "YYYY MM", "unix"]
VALUES += ["hours", "days", "months", "steps", "counter", "tips", "dry", "as the row before", "in", {"#2": "1"}, [2, 3]]


@settings(max_examples=40)
@given(
    st.sampled_from(sorted(LAYOUTS)),
    st.dictionaries(st.sampled_from([each.name for each in fields(Layout)]), st.sampled_from(VALUES), max_size=2),
)
def test_any_layout_gives_a_result_or_a_refusal(name, changes):
    with contextlib.suppress(InputError):
        for series in read_series([FILES / name], ReadSettings(layout=layout_of(LAYOUTS[name] | changes, "layout"))):
            assert (series.depth_mm > 0).all() and (np.diff(series.start_min) >= 0).all()
