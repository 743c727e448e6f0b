"""A test gets another's run only if its own would have given the same."""

from dataclasses import replace

import pandas as pd
import pytest

import piscivore
from piscivore.errors import Place
from piscivore.models.interface import Context

from reservoir import DEMAND, demand
from sharing import run_once, sharing_runs


@pytest.fixture
def runs_of(tmp_path):
    """How many runs it takes to give `answer(plan)` for each context and plan."""

    def count(*cases, answer=len):
        plans = []

        def run(analysis, context, plan):
            plans.append(plan)
            return answer(plan)

        for context, plan in cases:
            assert run_once(tmp_path, run, "demand", context, plan) == answer(plan)
        return len(plans)

    return count


@pytest.mark.parametrize(
    ("context", "plan", "runs"),
    [
        (Context(), [1.0], 1),
        (Context(workers=2), [1.0], 1),
        (Context(), [1.0 + 1e-15], 2),
        (Context(seed=1), [1.0], 2),
        (Context(wanted=["annual"]), [1.0], 2),
        (Context(cluster=map), [1.0], 2),
    ],
)
def test_only_the_same_case_is_shared(runs_of, context, plan, runs):
    assert runs_of((Context(), [1.0]), (context, plan)) == runs


@pytest.mark.parametrize(("answer", "runs"), [(lambda place: place.rows, 1), (str, 2)])
def test_a_files_name_matters_only_if_the_outcome_gives_it(runs_of, answer, runs):
    place = Place("diet.csv", rows=(2,))
    cases = [(Context(), each) for each in (place, replace(place, file="food.csv"), place)]
    assert runs_of(*cases, answer=answer) == runs


def test_a_copy_of_a_study_is_shared_and_an_edited_one_is_not(tmp_path):
    more = DEMAND["stocking"].replace("10000", "10001")
    studies = [
        demand(tmp_path / "a"),
        demand(tmp_path / "b"),
        demand(tmp_path / "c", stocking=more),
    ]
    (folder := tmp_path / "runs").mkdir()
    with sharing_runs(folder):
        results = [piscivore.run(each) for each in studies]
    assert len([each for each in folder.iterdir() if not each.suffix]) == 2
    for study, result in zip(studies, results, strict=True):
        for name, table in piscivore.run(study).tables.items():
            pd.testing.assert_frame_equal(result.tables[name], table, check_exact=True)
