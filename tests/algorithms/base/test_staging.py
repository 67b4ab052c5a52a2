import pytest

from rainatlas.algorithms.base.errors import InputError, OutputError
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
