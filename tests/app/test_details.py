"""The details are made only when they are opened, and then follow every change."""

import re

import pytest

from piscivore.analyses.demand import summary
from piscivore.analyses.interface import LazyDetails
from piscivore.app.controls import positions
from piscivore.models.interface import Context
from piscivore.report.page import page_of
from piscivore.study.result import open_study, run_study

from reservoir import DEMAND, demand, energetics


def run(path):
    return run_study(open_study(str(path), {}), Context(), {})


def figures_in(html):
    return re.findall(r"<figure>.*?</figure>", html, re.DOTALL)


def test_details_are_built_once_and_a_fault_is_raised_at_every_use():
    calls = []
    details = LazyDetails(lambda: calls.append(1) or iter("abc"))
    assert not calls
    assert (list(details), len(details), details[1:], calls) == ([*"abc"], 3, [*"bc"], [1])
    broken = LazyDetails(lambda: [][0])
    for use in (list, len, iter):
        with pytest.raises(IndexError):
            use(broken)


def test_open_details_follow_a_move_and_are_the_command_lines(do, tmp_path):
    do("open_path", name=str(demand(tmp_path)))
    assert len(figures_in(do.html)) == 2
    before = figures_in(do("show_details", on=True).html)
    after = figures_in(do("move_lever", lever="0", amount="0.5").html)
    do("save", name="moved.toml")
    report = figures_in(page_of(run(tmp_path / "moved.toml")))
    assert len(after) == len(before) == 8
    assert after == report[:8]
    assert not {*before} & {*after}
    assert figures_in(do("show_details", on=False).html) == after[:2]


def test_a_fault_in_the_details_is_shown_beside_the_answer(do, tmp_path, monkeypatch):
    calls = []
    monkeypatch.setattr(summary, "_details", lambda *_: calls.append(1) or [][0])
    do("open_path", name=str(demand(tmp_path)))("move_lever", lever="0", amount="0.5")
    assert not calls
    closed = figures_in(do.html)
    assert "could not make the details (IndexError" in do("show_details", on=True).html
    assert figures_in(do.html) == closed
    monkeypatch.undo()
    assert "Who eats it" in do("move_lever", lever="0", amount="0.6").html
    assert "could not make" not in do.html


def test_the_filters_and_levers_follow_a_table_that_is_read_again(do, tmp_path):
    do("open_path", name=str(demand(tmp_path)))
    for name, text in DEMAND.items():
        (tmp_path / f"{name}.csv").write_text(text.replace("striped bass", "wiper"))
    do("run_again")
    assert do.session.worker.job.shown.options(False).names["predator"] == ["blue catfish", "wiper"]
    assert positions(do.session)[0].fields[0].options == ["wiper"]
    assert "striped bass" not in do.html


@pytest.mark.parametrize("study", [demand, energetics])
def test_a_callers_edits_to_the_tables_do_not_reach_the_details(tmp_path, study):
    edited, untouched = (run(study(tmp_path)) for _ in range(2))
    assert edited.summary.answer == untouched.summary.answer
    for table in edited.tables.values():
        table[table.select_dtypes("float").columns] *= 2
    for item, expected in zip(edited.summary.details, untouched.summary.details, strict=True):
        assert item.data.equals(expected.data)
