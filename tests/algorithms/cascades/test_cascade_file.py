"""The fixtures are files as released. Never change them: they must open in every later release."""

import json
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from rainatlas.algorithms.base.errors import InputError
from rainatlas.algorithms.base.origin import Origin
from rainatlas.algorithms.cascades.cascade_file import read_cascade, write_cascade
from rainatlas.algorithms.cascades.model import Calibration, Canonical, Forced, Split
from rainatlas.algorithms.cascades.settings import Generator

FIXTURES = Path(__file__).parents[2] / "fixtures" / "cascades"
TEXT = (FIXTURES / "v1-beta-normal.json").read_text(encoding="utf-8")


def test_version_1_opens_with_its_meaning():
    cascade = read_cascade(FIXTURES / "v1-beta-normal.json")
    assert cascade.generator is Generator.BETA_NORMAL and cascade.calibration == Calibration("Łąka", "2001-2003,2005")
    assert cascade.origin == Origin(synthetic=True, credit="Made up.")
    assert cascade.model.levels[0] == (Split(0, 0.8, 0, 0.6, 0.9, 0.12), Split(12.5, 0.25, 0, 1, 1.5, 0))
    assert cascade.model.levels[7] == (Split(0, 0.1, 0.35, 0.6, 0.9, 0.12),)
    assert read_cascade(FIXTURES / "v1-beta.json").model.levels[7] == (Split(0, 0.1, 0, 1, 4, 0),)
    assert read_cascade(FIXTURES / "v1-canonical.json").model == Canonical(beta=0.3, sigma2=0.2)
    assert read_cascade(FIXTURES / "v1-forced.json").model == Forced(slope=-0.1, r_max_mm=80, sigma2=0.2)


@pytest.mark.parametrize("path", sorted(FIXTURES.iterdir()), ids=lambda path: path.stem)
def test_what_is_written_reads_back(path, tmp_path):
    write_cascade(tmp_path / "again.json", read_cascade(path))
    assert read_cascade(tmp_path / "again.json") == read_cascade(path)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "cp1250"])
def test_a_file_saved_by_an_editor_with_rows_in_another_order(encoding, tmp_path):
    data = json.loads(TEXT)
    data["parameters"].reverse()
    text = (
        json.dumps({**data, "comment": "mine"}, ensure_ascii=False, indent=4)
        .replace("\n", "\r\n")
        .replace(", not", ",\xa0not")
    )
    (tmp_path / "c.json").write_bytes(text.encode(encoding))
    assert read_cascade(tmp_path / "c.json") == read_cascade(FIXTURES / "v1-beta-normal.json")


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        (TEXT, "", "not a cascade file"),
        (TEXT, "time,depth_mm\n", "not a cascade file"),
        (TEXT, '["rainatlas-cascade",' + "[" * 100_000, "not a cascade file"),
        ('"version": 1', '"version": 2', "version is 2.*Update"),
        ('"version": 1', '"version": "1"', "without quotes"),
        ("beta-normal", "gamma", "must be one of"),
        ('"p0": 0.25', '"p0": 0,25', "line 11"),
        ('"p0": 0.25', '"p0": 25', "row 2.*'p0' is 25"),
        ('"p0": 0.25', '"p0": NaN', "'p0' is NaN"),
        ('"p0": 0.25', '"p0": true', "'p0' is true"),
        ('"p0": 0.25', '"p0": 0.25, "p0": 0.3', "'p0' is given twice"),
        ('"p0": 0.25', '"po": 0.25', "row 2.*exactly"),
        ('"p_beta": 1.0', '"p_beta": 0.5', "'sigma' is 0.0"),
        ('"parent_min": 640', '"parent_min": 720', "each of these values"),
        ('"above_mm": 12.5', '"above_mm": 0', "1280 min must differ"),
    ],
    ids=lambda text: text[:20],
)
def test_a_bad_file_is_refused_by_name_and_cause(old, new, words, tmp_path):
    (tmp_path / "c.json").write_text(TEXT.replace(old, new), encoding="utf-8")
    with pytest.raises(InputError, match=f"c.json.*{words}"):
        read_cascade(tmp_path / "c.json")


@given(st.integers(0, len(TEXT)), st.integers(0, 12), st.text('0123456789.-e"[]{},:ntf', max_size=4))
def test_a_damaged_file_is_refused_or_still_keeps_totals(tmp_path_factory, at, cut, new):
    path = tmp_path_factory.getbasetemp() / "damaged.json"
    path.write_text(TEXT[:at] + new + TEXT[at + cut :], encoding="utf-8")
    try:
        cascade = read_cascade(path)
    except InputError as error:
        assert "damaged.json" in str(error)
    else:
        assert cascade.disaggregate(np.array([20.0]), np.random.default_rng(0))[2].sum() == 20_000_000
