"""The folder of decisions, the command made from it, and the analyst's masks and edits."""

import shlex
import shutil
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from rainatlas.algorithms.atlas import decisions as module
from rainatlas.algorithms.atlas.builds import Change, changes_in_words, facts_of
from rainatlas.algorithms.atlas.command import command_line
from rainatlas.algorithms.atlas.decisions import ALL_RANKS, DecisionFolder, Decisions
from rainatlas.algorithms.atlas.variogram_work import Cloud, automatic_again, masks_of, with_edit, with_mask
from rainatlas.algorithms.base.errors import InputError, OutputError
from rainatlas.algorithms.checks.cases import Case
from rainatlas.algorithms.checks.rulings import Ruling, Verdict, with_ruling
from rainatlas.algorithms.geostat.variogram import Anisotropy, Structure, Variogram
from support.records import minute

STORED = Path(__file__).parents[2] / "stored" / "decisions-1"
MODEL = Variogram(2.0, (Structure("spherical", 30_000.0, 6.0),))
IN_USE = {(60, 1): MODEL, (60, 2): MODEL.scaled(0.5)}
YEAR = Ruling("007", Verdict.REJECTED, minute("2012-01-01"), minute("2013-01-01"), finding="neighbours 2012")


def ruling(new):
    return lambda old: replace(old, rulings=with_ruling(old.rulings, new.key, new))


STEPS = [
    ruling(YEAR),
    ruling(replace(YEAR, verdict=Verdict.ACCEPTED, comment="=żółw, 'x'")),
    lambda old: with_mask(old, (60, ALL_RANKS), "007", True),
    lambda old: with_mask(old, (60, 2), "007", False),
    lambda old: with_edit(old, (60, 1), replace(MODEL, nugget_mm2=10.0), IN_USE, whole_duration=True),
    lambda old: automatic_again(old, None),
    lambda old: old.with_settings(CELL_SIZE=2500.0, KEEP_ALL=True),
]


@settings(max_examples=4)
@given(st.lists(st.sampled_from(STEPS), max_size=5))
def test_every_change_and_every_undo_is_on_the_disk_at_once(tmp_path_factory, steps):
    folder = DecisionFolder(tmp_path_factory.mktemp("work"))
    states = [folder.decisions]
    for step in steps:
        folder.change(step)
        assert DecisionFolder(folder.path).decisions == folder.decisions == step(states[-1])
        states += [folder.decisions] * (folder.decisions != states[-1])
    for state in states[-2::-1]:
        folder.undo()
        assert DecisionFolder(folder.path).decisions == state
    while folder.can_redo:
        folder.redo()
    assert folder.decisions == states[-1]


def test_a_decision_that_cannot_be_saved_is_not_made(tmp_path, monkeypatch):
    folder = DecisionFolder(tmp_path)
    folder.change(STEPS[0])
    before = {path.name: path.read_bytes() for path in tmp_path.iterdir()}

    def full(_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(module.os, "fsync", full)
    with pytest.raises(OutputError, match="No space"):
        folder.change(STEPS[1])
    assert (
        folder.decisions.rulings == (YEAR,) and {path.name: path.read_bytes() for path in tmp_path.iterdir()} == before
    )


def test_edits_by_another_program_are_kept_and_broken_files_are_not_overwritten(tmp_path):
    folder = DecisionFolder(tmp_path)
    folder.change(STEPS[0])
    with (tmp_path / "rejected.csv").open("a", encoding="utf-8") as file:
        file.write("B,2015-06-01,2015-06-02,rejected,,,,,by hand\n")
    folder.change(STEPS[1])
    assert "B,2015-06-01,2015-06-02,rejected,,,,,by hand" in (tmp_path / "rejected.csv").read_text(encoding="utf-8")
    (tmp_path / "rejected.csv").write_text("station,start\nB,x\n")
    with pytest.raises(InputError, match="no column 'end'"):
        folder.change(STEPS[0])
    assert (tmp_path / "rejected.csv").read_text() == "station,start\nB,x\n"


@pytest.mark.parametrize(
    ("name", "text", "words"),
    [
        ("atlas.tif", "", "would be overwritten"),
        ("settings.json", '{"editor.fontSize": 12}', "cannot be read"),
        ("settings.json", "[1", "cannot be read"),
        ("settings.json", '{"format": "Rain Atlas decisions", "version": 2}', "newer"),
    ],
)
def test_a_folder_with_other_files_of_our_names_is_refused(tmp_path, name, text, words):
    (tmp_path / name).write_text(text)
    with pytest.raises(InputError, match=words):
        DecisionFolder(tmp_path)


def test_a_stored_folder_opens_whole_wherever_it_is_moved(tmp_path):
    folder = DecisionFolder(shutil.copytree(STORED, tmp_path / "moved"))
    found = folder.decisions
    assert found.rulings[0] == replace(YEAR, comment="zatkany lejek") and found.rulings[1].depth_mm == 61.5
    assert found.masks == {(60, ALL_RANKS): {"007": True}, (60, 2): {"007": False}}
    assert found.edited == {(60, 1): MODEL} and found.refitted == {(60, 2): MODEL.scaled(0.5)}
    names = {
        "MAXIMA": "data/maxima.csv",
        "REJECTED": "rejected.csv",
        "VARIOGRAMS": "variograms.csv",
        "OUTPUT": "atlas.tif",
    }
    paths = {name: str(folder.path / file) for name, file in names.items()}
    assert folder.build_values() == {**paths, "CELL_SIZE": 2500.0, "STATIONS_CRS": "EPSG:2180"}


@pytest.mark.parametrize("text", ["it's $HOME `x`; a|b", 'a "b"', "Łódź *"])
def test_a_shell_reads_the_command_back(text):
    assert shlex.split(command_line("a:b", {"X": text}, "p", windows=False)) == ["p", "run", "a:b", f"--X={text}"]


def test_the_command_for_windows_quotes_every_value():
    found = command_line("a:b", {"FOLDER": "D:\\R&D data\\", "CREDIT": 'the "A" team'}, "p", windows=True)
    assert found == 'p run a:b --FOLDER="D:\\R&D data\\\\" --CREDIT="the ""A"" team"'


def test_a_mask_on_a_rank_overrides_one_on_its_duration_until_that_is_changed():
    both = STEPS[3](STEPS[2](Decisions()))
    assert [masks_of(both.masks, field) for field in ((60, 1), (60, 2), (15, 1))] == [{"007": True}, {"007": False}, {}]
    assert with_mask(both, (60, ALL_RANKS), "007", False).masks == {}


def test_an_edit_of_a_duration_keeps_the_ranks_in_proportion():
    edited = STEPS[4](Decisions()).edited
    assert [(each.nugget_mm2, each.sill_mm2) for each in edited.values()] == [(10, 16), (5, 8)]


def test_a_thinned_cloud_keeps_the_highest_pairs():
    random = np.random.default_rng(0)
    xy, depth_mm = random.random((300, 2)), random.gumbel(size=300)
    cloud = Cloud.of(xy, depth_mm, 0.5)
    first, second = cloud.pairs.T
    assert cloud.thinned and np.allclose(cloud.distance_m, np.hypot(*(xy[first] - xy[second]).T))
    assert np.allclose(cloud.semivariance_mm2, (depth_mm[first] - depth_mm[second]) ** 2 / 2)
    near = np.triu(np.linalg.norm(xy - xy[:, None], axis=2) <= 0.5, 1)
    highest = np.sort(((depth_mm - depth_mm[:, None]) ** 2 / 2)[near])[-100:]
    assert np.allclose(np.sort(cloud.semivariance_mm2)[-100:], highest)


@pytest.mark.parametrize(
    "change",
    [{"anisotropy": Anisotropy(30, 0.5)}, {"variance_factor": 2}, {"covariates": ("raster1",)}, {"sampling_mm2": 1}],
)
def test_any_column_of_an_edited_variogram_counts_as_a_decision(tmp_path, change):
    before, after = (Decisions(edited={(60, 1): each}) for each in (MODEL, replace(MODEL, **change)))
    assert "variogram of 60 min" in changes_in_words(facts_of(before, tmp_path), facts_of(after, tmp_path))
    DecisionFolder(tmp_path).change(lambda old: after)
    assert facts_of(DecisionFolder(tmp_path).decisions, tmp_path) == facts_of(after, tmp_path)


@pytest.mark.parametrize(
    ("change", "expected"),
    [
        ({}, True),
        ({"end_min": minute("2012-07-01")}, False),
        ({"start_min": minute("2012-07-01 00:04"), "end_min": minute("2012-07-01 00:05")}, True),
        ({"start_min": minute("2012-07-01 00:05")}, False),
        ({"start_min": None, "end_min": None}, True),
        ({"start_min": None, "end_min": None, "depth_mm": 12.0}, False),
        ({"start_min": None, "end_min": None, "depth_mm": 54.0, "duration_min": 5}, True),
        ({"depth_mm": 12.0}, False),
        ({"duration_min": 60}, False),
        ({"station": "008"}, False),
        ({"verdict": Verdict.ACCEPTED}, False),
    ],
)
def test_a_rejection_reaches_the_other_findings_in_its_period(change, expected):
    storm = Case("007", "spike", "", minute("2012-07-01"), minute("2012-07-01 00:05"), 54.0, "", duration_min=5)
    assert replace(YEAR, **change).rejects_some_of(storm) == expected


def test_a_rebuild_names_its_decisions_and_the_cell_that_moved_most(small_atlas, tmp_path):
    before, after = facts_of(STEPS[2](Decisions()), tmp_path), facts_of(STEPS[0](Decisions()), tmp_path)
    assert changes_in_words(before, after) == "rejected 007 (2012), no longer masked 007 (60 min)"
    station = small_atlas.provenance.stations[5]
    cell = np.searchsorted(small_atlas.cells, small_atlas.grid.cells_at(np.array([[station.x, station.y]]))[0])
    surfaces = {name: surface.copy() for name, surface in small_atlas.surfaces.items()}
    surfaces["mean"][:2, 2, cell] *= 1.25  # the location and scale of the longest duration
    change = Change.largest(small_atlas, replace(small_atlas, surfaces=surfaces), 10)
    assert (change.station, change.duration_min, change.moved_cells) == (
        station.station,
        360,
        1,
    )
    assert change.before_mm / change.after_mm == pytest.approx(1.25)
