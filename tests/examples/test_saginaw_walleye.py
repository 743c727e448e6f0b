import pandas as pd
import pytest

import piscivore
from piscivore.examples import example_folders

from support import published, study

FOLDER = example_folders()["saginaw-walleye"]
CASES = ["maximum", "mean", "minimum"]
TOWS_IN_THE_BAY = 296_000 / 0.056


@pytest.fixture(scope="module")
def tables():
    return piscivore.run("saginaw-walleye").tables


def totals(tables, scenario):
    return tables["abundance"].groupby(["scenario", "case"])["number"].sum()[scenario][CASES]


def test_the_default_is_the_consistent_formula(tables):
    expected = [18_455_888, 9_714_857, 6_819_768]
    assert totals(tables, "baseline").tolist() == pytest.approx(expected, abs=1)


def test_a_scenario_gives_the_printed_numbers(tables):
    printed = published("jovanovic2013/population_size")["walleye_number"].tolist()
    assert totals(tables, "as_published").tolist() == pytest.approx(printed, abs=1)


@pytest.mark.parametrize("case", CASES)
def test_that_scenario_gives_tables_6_to_8(tables, case):
    printed = published(f"jovanovic2013/population_consumption_{case}").set_index("prey")
    own = tables["consumption"].query("scenario == 'as_published' and case == @case")
    by_age = own.groupby("age")["consumption_kg"].sum()
    # The timing of meals is not printed, and two ages are about 5% out of line with Table 4.
    assert by_age.sum() == pytest.approx(printed.loc["total", "total_kg"], rel=0.04)
    assert by_age.tolist() == pytest.approx(printed.loc["total"].iloc[:6].tolist(), rel=0.1)


def test_supply_is_the_range_of_table_9(tables):
    printed = published("jovanovic2013/trawl_cpue_summary").query("prey != 'salmonids'")
    stages = printed.groupby(printed["prey"].str.replace(r"(smelt).*", r"\1", regex=True))
    supply = tables["impact"].groupby(["supply", "prey"])["supply_number"].first()
    for case in CASES:
        expected = stages[f"{case}_cpue"].sum().to_dict()
        # Catches are printed to 0.01.
        assert (supply[case] / TOWS_IN_THE_BAY).to_dict() == pytest.approx(expected, abs=0.01)


def monthly_shares(folder, eaten):
    """Her prey weights are not printed, so one lasting fish eats her numbers at 1 mg each."""
    keys = """
        analysis = "predation"
        ages = [1, 1]
        first_harvested_age = 1
        harvest_number = 1e-6
        exploitation_rate = { low = 1e-6, mean = 1e-6, high = 1e-6 }
        annual_natural_mortality = 0
        """
    study(
        folder,
        keys,
        consumption=eaten[["month", "prey", "consumption_mg"]].to_csv(index=False),
        prey_weights=eaten[["prey"]].drop_duplicates().assign(weight_mg=1).to_csv(index=False),
        **{name: (FOLDER / f"{name}.csv").read_text() for name in ("prey_abundance", "stocking")},
    )
    found = piscivore.run(folder).tables["monthly_impact"].query("case == 'mean'")
    percent = 100 * found.pivot(index=["month", "prey"], columns="supply", values="share_eaten")
    return eaten.join(percent, on=["month", "prey"])


@pytest.mark.parametrize("case", CASES)
def test_her_numbers_eaten_give_table_10(tmp_path, case):
    printed = published("jovanovic2013/stocked_salmonids_consumed").query("demand == @case")
    eaten = printed.assign(prey="salmonids", consumption_mg=printed["number_consumed"])
    found = monthly_shares(tmp_path, eaten)
    assert (found["stocked"] - found["percent_consumed"]).abs().max() < 0.5  # whole percents


def test_her_shares_of_the_minimum_supply_give_the_rest_of_the_appendix(tmp_path, tables):
    printed = published("jovanovic2013/percent_of_prey_consumed")
    least = tables["impact"].query("supply == 'minimum'").groupby("prey")["supply_number"].first()
    eaten = printed["percent_of_minimum_prey"] / 100 * printed["prey"].map(least)
    cases = printed.assign(consumption_mg=eaten).groupby("demand")
    found = pd.concat([monthly_shares(tmp_path, rows) for _, rows in cases])
    # The first column is printed in whole percents.
    for supply in ("mean", "maximum"):
        assert (found[supply] - found[f"percent_of_{supply}_prey"]).abs().max() < 0.4
    means = found.query("demand == 'mean'").groupby("prey")["mean"].mean()
    text = {
        "emerald_shiner": 38,
        "round_goby": 9,
        "yellow_perch_age_0": 5,
        "yellow_perch_age_1_plus": 1,
        "rainbow_smelt": 1,
    }
    assert means.to_dict() == pytest.approx(text, abs=0.5)


def test_her_values_of_p_give_table_4(tmp_path):
    runs = pd.read_csv(FOLDER / "runs.csv").query("age < 4").drop(columns="end_weight_g")
    runs["p"] = published("jovanovic2013/p_values").query("age < 4")["p"]
    runs.to_csv(tmp_path / "runs.csv", index=False)
    result = piscivore.run(FOLDER / "energetics.toml", {"tables.runs": str(tmp_path / "runs.csv")})
    eaten = result.tables["runs"].groupby("age")["consumption_g"].sum()
    printed = published("jovanovic2013/consumption_per_individual").iloc[-1]
    # Temperatures and monthly weights are assumed. Age 3's are the least certain.
    for age, tolerance in ((1, 0.08), (2, 0.08), (3, 0.2)):
        assert eaten[age] == pytest.approx(printed[f"age_{age}_g"], rel=tolerance)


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
