"""Every published figure in the table that `piscivore validate` shows."""

from functools import cache

import pytest

from piscivore.models.interface import Context
from piscivore.numerics.pool import available_cores
from piscivore.validation.papers import papers
from piscivore.validation.queries import Queries
from piscivore.validation.summary import misses
from piscivore.validation.verdicts import judge

PAPERS = {paper.folder.name: paper for paper in papers()}


@cache
def queries_of(name):
    return Queries(PAPERS[name], Context(available_cores()))


def cases():
    for name, paper in PAPERS.items():
        for each in paper.comparisons:
            if each.query:
                yield pytest.param(name, each, id=f"{name}: {each.name}")


@pytest.mark.slow
@pytest.mark.shares_runs
@pytest.mark.parametrize(("paper", "comparison"), list(cases()))
def test_the_figures_are_within_their_tolerance(paper, comparison):
    judged = judge(comparison, queries_of(paper), as_test=True)
    assert misses([judged]) == []
    assert all(figure.computed == figure.computed for figure in judged.figures), "one is missing"


@pytest.mark.parametrize("paper", PAPERS.values(), ids=PAPERS)
def test_the_table_names_each_thing_once_and_uses_it(paper):
    names = [each.name for each in paper.comparisons]
    assert len(set(names)) == len(names)
    assert {name for each in paper.comparisons for name in each.tuned} == set(paper.tuned)
    used = [run for each in paper.comparisons for run in paper.runs_behind(each.query)]
    assert [name for name, run in paper.runs.items() if run not in used] == []
