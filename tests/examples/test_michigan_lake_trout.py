"""Tables 4 to 7 of Stewart et al. (1983). The tolerances allow for the assumed temperatures."""

import pytest
from numpy.testing import assert_allclose

import piscivore
from support import published

SYMBOLS = {
    **{"a": "CA", "b": "CB", "q": "CQ", "t_pref": "preferred temperature", "alpha": "RA"},
    **{"beta": "RB", "rho": "RQ", "nu": "RTO", "omega": "ACT", "delta": "RK4", "phi": "BACT"},
    **{"sda": "SDA", "f1": "FA", "f2": "FB", "f3": "FG", "e1": "UA", "e2": "UB", "e3": "UG"},
    **{"q_alpha_small": "Alpha1", "q_beta_small": "Beta1"},
    **{"q_alpha_large": "Alpha2", "q_beta_large": "Beta2"},
    "q_inv": "energy density of invertebrates",
    "q_oth": "energy density of other_fish",
    "k_inv": "indigestible share (?:of invertebrates|within FA)",
    "k_fish": "indigestible share of .*(?:fish|alewife)",
}


@pytest.fixture(scope="module")
def result():
    return piscivore.run("michigan-lake-trout")


@pytest.fixture(scope="module")
def tables(result):
    return {name: table.query("scenario == 'baseline'") for name, table in result.tables.items()}


def test_it_runs_without_warnings(result):
    assert (result.ok, result.warnings) == (True, [])


def test_table_6_by_cohort(tables):
    runs, table = tables["runs"], published("stewart1983/individual_budget")
    assert runs["run"].tolist() == list(range(1, 10))
    assert_allclose(runs["final_weight_g"], table["end_weight_g"])
    assert_allclose(runs["p"], table["p"], atol=0.015)
    assert_allclose(runs["consumption_g"], table["consumption_g"], rtol=0.04)
    assert_allclose(runs["gametes_g"], table["gametes_g"], rtol=0.02)


def test_table_6_over_a_life(tables):
    life = tables["lives"].iloc[0]
    assert life["consumption_g"] == pytest.approx(49_890, rel=0.03)
    assert life["consumption_j"] == pytest.approx(317.9e6, rel=0.02)
    assert life["gametes_g"] == pytest.approx(1335, rel=0.02)
    assert life["energy_efficiency"] == pytest.approx(0.218, abs=0.005)
    assert life["conversion_efficiency"] == pytest.approx(0.122, abs=0.004)


@pytest.mark.parametrize(
    ("prey", "tolerance"),
    # Young alewife hang on November's temperature.
    [("invertebrates", 0.05), ("other_fish", 0.05), ("adult_alewife", 0.05), ("yoy_alewife", 0.2)],
)
def test_table_7_by_prey(tables, prey, tolerance):
    eaten = tables["consumption_by_prey"].query("prey == @prey")
    one = published("stewart1983/consumption_per_individual")[f"{prey}_g"].sum()
    assert eaten["consumption_g"].sum() == pytest.approx(one, rel=tolerance)


def test_table_7_for_a_million_stocked(tables):
    tonnes = tables["runs"]["population_consumption_g"] / 1e6
    assert_allclose(
        tonnes, published("stewart1983/consumption_per_million_stocked")["all_foods_t"], 0.03
    )
    assert tonnes.sum() == pytest.approx(5447, rel=0.02)
    biomass = (tables["daily"]["end_weight_g"] * tables["daily"]["end_number"]).to_numpy() / 1e6
    assert biomass.max() == pytest.approx(330, rel=0.04)
    assert biomass[int(3.5 * 360) - 1] == pytest.approx(330, rel=0.04)


def test_production_follows_the_daily_equations(tables):
    days, runs = tables["daily"], tables["runs"]
    gross = (days["end_weight_g"] - days["weight_g"]) * days["number"]
    dead = (days["number"] - days["end_number"]) * days["end_weight_g"]
    assert_allclose(runs["population_gross_production_g"], gross.groupby(days["run"]).sum())
    assert_allclose(runs["population_net_production_g"], (gross - dead).groupby(days["run"]).sum())


@pytest.mark.parametrize("output", ["consumption", "metabolism"])
def test_tables_4_and_5(tables, output):
    table = published(f"stewart1983/sensitivity_of_{output}").set_index("parameter")
    table = table[["plus_10_percent", "minus_10_percent"]].set_axis(["up", "down"], axis=1)
    if output == "consumption":
        # Misprinted signs: worse food must raise consumption, and richer food lower it.
        table.loc["k_fish"] *= -1
        table.loc["q_inv", "up"] *= -1
    else:
        table.loc["f2", "down"] = 0  # printed as 0.1, beside 0.0 for +10%
    ours = tables["sensitivity"]
    assert set(table.index) == set(SYMBOLS)
    for (name, direction), printed in table.stack().items():
        rows = ours[ours["parameter"].str.fullmatch(SYMBOLS[name])]
        assert len(rows) == {"k_fish": 3, "k_inv": 2}.get(name, 1)
        found = rows[f"{output}_{direction}"].sum(skipna=False)
        assert found == pytest.approx(printed, abs=0.04 + 0.1 * abs(printed)), (name, direction)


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
