"""Earlier results, and a user's own files, survive whatever happens to a run."""

import errno
from pathlib import Path

import pytest

import piscivore
from piscivore.report import results

from reservoir import demand
from support import write


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


@pytest.fixture
def saved(tmp_path):
    """Earlier results on disk, and a new result that differs."""
    piscivore.run(demand(tmp_path / "study")).save(tmp_path / "out")
    return tmp_path / "out", piscivore.run(tmp_path / "study", {"years": [2030, 2031]})


def test_results_replace_results_and_keep_the_users_files(saved):
    out, result = saved
    before = contents(write(out, {"plots/mine.R": "plot(x)"}))
    result.save(out)
    assert (out / "plots" / "mine.R").read_text() == "plot(x)"
    assert contents(out)["annual.csv"] != before["annual.csv"]
    assert sorted(each.name for each in out.parent.iterdir()) == ["out", "study"]


@pytest.mark.parametrize(
    "files", [{"data.csv": "1"}, {"run.json": "{}"}, {"run.json": "[1]", "report.html": ""}]
)
def test_another_folder_is_never_replaced(saved, files):
    folder = write(saved[0].with_name("mine"), files)
    with pytest.raises(piscivore.InputError, match="was not written by piscivore"):
        saved[1].save(folder)
    assert contents(folder).keys() == files.keys()


@pytest.mark.parametrize("fault", [OSError(errno.ENOSPC, "No space left"), KeyboardInterrupt()])
def test_a_write_that_is_cut_off_changes_nothing(saved, monkeypatch, fault):
    def cut_off(*arguments):
        raise fault

    out, result = saved
    before = contents(out)
    monkeypatch.setattr(results, "write_workbook", cut_off)
    with pytest.raises((piscivore.InputError, KeyboardInterrupt)):
        result.save(out)
    assert contents(out) == before
    assert sorted(each.name for each in out.parent.iterdir()) == ["out", "study"]


def test_a_locked_folder_keeps_both_results(saved, monkeypatch):
    def locked(path, target):
        if path == out:
            raise PermissionError(errno.EACCES, "Access is denied")
        return rename(path, target)

    (out, result), rename = saved, Path.rename
    before = contents(out)
    monkeypatch.setattr(Path, "rename", locked)
    with pytest.raises(piscivore.InputError, match=r"The new ones are in .*out-2"):
        result.save(out)
    assert contents(out) == before
    assert contents(out.with_name("out-2")).keys() == before.keys()


def test_a_power_cut_between_the_renames_is_made_good(saved):
    out, result = saved
    write(out, {"notes.txt": "mine"}).rename(out.with_name(".out.previous"))
    result.save(out)
    assert (out / "notes.txt").read_text() == "mine"
