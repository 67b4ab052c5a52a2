import os
import subprocess
import sys
import time
from pathlib import Path

import pytest

from rainatlas.algorithms.base.errors import InputError, OutputError, RainAtlasError
from rainatlas.algorithms.base.staging import Staging


def test_outputs_replace_their_targets_only_at_the_end(tmp_path):
    target = tmp_path / "a.tif"
    target.write_text("old")
    (tmp_path / "a.tif.aux.xml").write_text("statistics of the old one")
    with Staging() as staging:
        staging.draft(target).write_text("new")
        assert target.read_text() == "old"
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("a.tif", "new")]


def test_a_failure_after_the_first_output_replaces_neither(tmp_path):
    (tmp_path / "a").write_text("old")
    with pytest.raises(ZeroDivisionError), Staging() as staging:
        staging.draft(tmp_path / "a").write_text("new")
        staging.draft(tmp_path / "b").write_text(str(1 / 0))
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("a", "old")]


def test_bad_targets_are_refused_before_any_work(tmp_path):
    (tmp_path / "input").write_text("")
    with Staging([tmp_path / "input"]) as staging:
        with pytest.raises(InputError, match="is an input"):
            staging.draft(tmp_path / "x" / ".." / "input")
        with pytest.raises(OutputError, match="Could not write"):
            staging.draft(tmp_path / "input" / "below")
        staging.draft(tmp_path / "a")
        with pytest.raises(InputError, match="Two outputs"):
            staging.draft(tmp_path / "a")


def test_a_pipe_a_bad_name_and_an_input_under_another_name_are_refused_before_any_work(tmp_path):
    os.mkfifo(tmp_path / "pipe")
    (tmp_path / "input").write_text("data")
    os.link(tmp_path / "input", tmp_path / "INPUT")  # as on a disk that ignores case
    with Staging([tmp_path / "input"]) as staging:
        for name, cause in (("pipe", "a device or a pipe"), ("x" * 300, "too long"), ("INPUT", "is an input")):
            with pytest.raises(RainAtlasError, match=cause):
                staging.draft(tmp_path / name)


def test_a_protected_folder_is_refused_at_the_first_try(tmp_path, monkeypatch):
    """On Windows such a folder denies `mkdir` while `os.access` calls it writable, and `tempfile` tries for ever."""
    tries = []

    def denied(path, *_, **__):
        if path != tmp_path:
            tries.append(path)
            raise PermissionError(13, "Access is denied")

    monkeypatch.setattr(Path, "mkdir", denied)
    with (
        pytest.raises(OutputError, match=f"folder .*{tmp_path.name} may not be written to .Access is denied"),
        Staging() as staging,
    ):
        staging.draft(tmp_path / "a.tif")
    assert len(tries) == 1


def test_drafts_lie_in_an_ordinary_folder_and_an_output_keeps_its_permissions(tmp_path):
    """Windows gives the files of an owner-only folder, as `mkdtemp` makes, to their owner alone."""
    (tmp_path / "ordinary").mkdir()
    (tmp_path / "shared").write_text("old")
    (tmp_path / "shared").chmod(0o666)
    with Staging() as staging:
        draft = staging.draft(tmp_path / "shared")
        draft.write_text("new")
        assert draft.parent.stat().st_mode == (tmp_path / "ordinary").stat().st_mode
    assert (tmp_path / "shared").stat().st_mode & 0o777 == 0o666


def test_a_file_that_is_held_open_is_refused_before_the_work_unless_the_caller_lets_go(tmp_path, monkeypatch):
    target, held, rename = tmp_path / "a.tif", [True], Path.rename
    target.write_text("old")

    def as_on_windows(path, other):
        if path == target and held[0]:
            raise PermissionError(13, "It is being used by another process")
        return rename(path, other)

    def released(paths, action):
        held[0] = target not in paths
        action()
        held[0] = True

    monkeypatch.setattr(Path, "rename", as_on_windows)
    with Staging() as staging, pytest.raises(OutputError, match="another process"):
        staging.draft(target)
    with Staging(released=released) as staging:
        staging.draft(target).write_text("new")
    assert target.read_text() == "new"


def test_the_drafts_of_a_killed_run_are_cleared_and_those_of_a_live_one_are_not(tmp_path):
    code = (
        "import sys, pathlib; from rainatlas.algorithms.base.staging import Staging; staging = Staging(); "
        "staging.draft(pathlib.Path(sys.argv[1])).write_text('half'); print(flush=True); input()"
    )
    command = [sys.executable, "-c", code, tmp_path / "a"]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as other:
        other.stdout.readline()
        with Staging() as staging:
            staging.draft(tmp_path / "b").write_text("whole")
        assert [path.read_text() for path in tmp_path.glob(".rainatlas-*/a")] == ["half"]
        other.kill()
    for name, age_days in ((".rainatlas-elsewhere-1", 1), (".rainatlas-elsewhere-8", 8)):
        (tmp_path / name).mkdir()
        os.utime(tmp_path / name, (time.time() - age_days * 86_400,) * 2)
    with Staging() as staging:
        staging.draft(tmp_path / "b").write_text("whole")
    assert sorted(path.name for path in tmp_path.iterdir()) == [".rainatlas-elsewhere-1", "b"]
