import pandas as pd
import pytest

import piscivore
from piscivore.examples import example_folders

FOLDER = example_folders()["saginaw-walleye"]
CASES = ["maximum", "mean", "minimum"]


@pytest.fixture(scope="module")
def tables():
    return piscivore.run("saginaw-walleye").tables


def totals(tables, scenario):
    return tables["abundance"].groupby(["scenario", "case"])["number"].sum()[scenario][CASES]


def test_the_default_is_the_consistent_formula(tables):
    expected = [18_455_888, 9_714_857, 6_819_768]
    assert totals(tables, "baseline").tolist() == pytest.approx(expected, abs=1)


def test_the_linked_study_fits_each_months_growth(tables):
    runs = piscivore.run(FOLDER / "energetics.toml").tables["runs"]
    wanted = pd.read_csv(FOLDER / "runs.csv")["end_weight_g"].tolist()
    assert runs["final_weight_g"].tolist() == pytest.approx(wanted)
    linked = tables["consumption"].query("scenario == 'from_growth' and case == 'minimum'")
    alive = tables["abundance"].query("scenario == 'from_growth' and case == 'minimum'")
    july = runs.query("first_day == 182")["consumption_g"].to_numpy() / 1000
    survival = pd.Series([0.6] * 2 + [0.45] * 4) ** ((61 + 15.5) / 365)
    found = linked.query("month == 7").groupby("age")["consumption_kg"].sum()
    # The number alive in mid-July is within 0.02% of the month's mean.
    assert found.tolist() == pytest.approx(list(july * alive["number"].to_numpy() * survival), 3e-4)
