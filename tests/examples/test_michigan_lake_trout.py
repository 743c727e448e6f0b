"""The example of Stewart et al. (1983), beyond its published figures."""

import pytest
from numpy.testing import assert_allclose

import piscivore

from support import published


@pytest.fixture(scope="module")
def result():
    return piscivore.run("michigan-lake-trout")


@pytest.fixture(scope="module")
def tables(result):
    return {name: table.query("scenario == 'baseline'") for name, table in result.tables.items()}


def test_it_runs_without_warnings(result):
    assert (result.ok, result.warnings) == (True, [])


def test_each_cohort_reaches_its_printed_weight(tables):
    runs, table = tables["runs"], published("stewart1983/individual_budget")
    assert runs["run"].tolist() == list(range(1, 10))
    assert_allclose(runs["final_weight_g"], table["end_weight_g"])


def test_production_follows_the_daily_equations(tables):
    days, runs = tables["daily"], tables["runs"]
    gross = (days["end_weight_g"] - days["weight_g"]) * days["number"]
    dead = (days["number"] - days["end_number"]) * days["end_weight_g"]
    assert_allclose(runs["population_gross_production_g"], gross.groupby(days["run"]).sum())
    assert_allclose(runs["population_net_production_g"], (gross - dead).groupby(days["run"]).sum())


def test_a_steady_stocking_eats_what_one_year_class_does_in_its_life(result, tables):
    eaten = (
        result.tables["stocked_consumption"].groupby(["scenario", "year"])["consumption_kg"].sum()
    )
    per_fish = tables["lives"]["population_consumption_g"].item() / 1e6 / 1000
    assert eaten["baseline", 1990] == pytest.approx(2_500_000 * per_fish)
    assert eaten["doubled_stocking", 1990] == pytest.approx(5_000_000 * per_fish)
    assert eaten["halved_stocking", 1980] == pytest.approx(eaten["baseline", 1980])
    first_year = tables["runs"]["population_consumption_g"].iloc[0] / 1e6 / 1000
    assert eaten["halved_stocking", 1981] == pytest.approx(
        eaten["baseline", 1981] - 1_250_000 * first_year
    )
