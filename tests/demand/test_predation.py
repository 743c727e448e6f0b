"""A pond whose bass are 1,000 fish of age 2 and 500 of age 3 at an exploitation rate of 0.3."""

import io
import math
import tomllib

import numpy as np
import pandas as pd
import pytest

import piscivore
from piscivore.demand.predation.api import seasonal_predation

from support import command, refusal, study, write

KEYS = """
analysis = "predation"
ages = [1, 3]
first_harvested_age = 2
harvest_number = 450
exploitation_rate = { low = 0.1, mean = 0.3, high = 0.5 }
annual_natural_mortality = 0.2
"""
TABLES = {
    "consumption": "age,month,shad_g,fry_g\n1,June to July,61,0\n2+,6,300,30\n2+,Jul,620,0\n",
    "prey_weights": "prey,month,weight_g\nshad,6,2\nshad,7,4\nfry,all,10\n",
    "prey_abundance": "prey,survey,number\nshad,a,100000\nshad,b,500000\nshad,c,900000\n",
    "stocking": "prey,month,number\nfry,June,2000\n",
}


def pond(folder, rest="", **tables):
    return study(folder, KEYS, rest, **TABLES | tables)


def fish_days(number, survival, start, stop):
    rate = -math.log(survival) / 365
    return number * (math.exp(-rate * start) - math.exp(-rate * stop)) / rate


JUNE = (fish_days(1250, 0.8, 0, 30) + 10 * fish_days(1500, 0.5, 0, 30)) / 1000  # kg of shad
JULY = (fish_days(1250, 0.8, 30, 61) + 20 * fish_days(1500, 0.5, 30, 61)) / 1000
FRY = fish_days(1500, 0.5, 0, 30) / 10  # fish


def mean_case(result, table):
    return result.tables[table].query("case == 'mean'")


def test_the_pond_has_its_closed_form(tmp_path):
    result = piscivore.run(pond(tmp_path))
    assert mean_case(result, "abundance")["number"].tolist() == pytest.approx([1250, 1000, 500])
    shad = mean_case(result, "consumption").query("prey == 'shad'").groupby("month")
    assert shad["consumption_kg"].sum().to_dict() == pytest.approx({6: JUNE, 7: JULY})
    eaten = JUNE / 0.002 + JULY / 0.004
    shares = mean_case(result, "impact").set_index("supply")["share_eaten"]
    assert shares.to_dict() == pytest.approx(
        {"minimum": eaten / 1e5, "mean": eaten / 5e5, "maximum": eaten / 9e5, "stocked": FRY / 2000}
    )
    monthly = mean_case(result, "monthly_impact").query("supply in ('mean', 'stocked')")
    assert monthly.set_index(["prey", "month"])["share_eaten"].to_dict() == pytest.approx(
        {("shad", 6): JUNE / 1000, ("shad", 7): JULY / 2000, ("fry", 6): FRY / 2000}
    )


def test_more_than_all_is_flagged_and_not_clipped(tmp_path, capsys):
    impact = piscivore.run(pond(tmp_path)).tables["impact"]
    assert len(impact) == 3 * 3 + 3
    assert impact["share_eaten"].max() > 10
    assert impact["exceeds_supply"].equals(impact["share_eaten"] > 1)
    ran = command(capsys, "run", tmp_path, "--out", "out")
    assert ran.status == 0
    assert "More than 100% is eaten" in ran.err
    assert "that is over 100% of the fry stocked." in ran.out


def test_a_biomass_needs_no_prey_weight(tmp_path):
    abundance = "prey,biomass (tonnes)\nshad,10\n"
    result = piscivore.run(
        pond(tmp_path, prey_abundance=abundance, prey_weights=None, stocking=None)
    )
    impact = mean_case(result, "impact")
    assert impact["share_eaten"].tolist() == pytest.approx([(JUNE + JULY) / 10_000] * 3)
    assert impact["number_eaten"].isna().all()
    assert f"largest share is {(JUNE + JULY) / 10_000:.0%} of the shad" in result.answer


def test_a_prey_that_no_survey_caught_has_no_share_but_a_flag(tmp_path):
    result = piscivore.run(pond(tmp_path, prey_abundance="prey,number\nshad,0\n", stocking=None))
    assert result.tables["impact"]["share_eaten"].isna().all()
    assert result.tables["impact"]["exceeds_supply"].all()
    result.save("out")


def test_consumption_alone_is_enough(tmp_path):
    result = piscivore.run(study(tmp_path, KEYS, consumption=TABLES["consumption"]))
    assert list(result.tables) == ["abundance", "consumption"]
    result.save("out")


def test_a_season_may_cross_the_new_year_and_a_leap_day(tmp_path):
    table = "first_day,last_day,prey,consumption_g\n2023-12-22,2024-03-01,shad,71\n"
    result = piscivore.run(study(tmp_path, KEYS, consumption=table))
    young = mean_case(result, "consumption").query("age == 1")
    assert young["month"].tolist() == [12, 1, 2, 3]
    expected = [fish_days(1.25, 0.8, *days) for days in ((0, 10), (10, 41), (41, 70), (70, 71))]
    assert young["consumption_kg"].tolist() == pytest.approx(expected)


ENERGETICS = {
    "fish.toml": """
        analysis = "energetics"
        [tables]
        runs = "fish.csv"
        temperature = "water.csv"
        diet = "diet.csv"
        prey_energy = "energy.csv"
        """,
    "fish.csv": "population,species,age,first_day,last_day,start_weight_g,daily ration (g/d)\n"
    + "".join(
        f"{population},walleye_huron,{age},{days},500,{ration}\n"
        for population, ration in (("other", 9), ("ours", 4))
        for age in (1, 2, 3)
        for days in ("152,181", "182,212")
    ),
    "water.csv": "temperature_c\n18\n",
    "diet.csv": "shad,fry\n0.75,0.25\n",
    "energy.csv": "prey,energy_density_j_per_g\nshad,5000\nfry,4000\n",
}


def linked(folder, where=""):
    link = f'consumption = {{ study = "fish.toml", table = "consumption_by_prey"{where} }}'
    return study(write(folder, ENERGETICS), KEYS, link)


def test_a_linked_energetics_study_gives_each_age_and_month(tmp_path):
    ours = linked(tmp_path, ', where = { population = "ours" }')
    eaten = mean_case(piscivore.run(ours), "consumption")
    eaten = eaten.set_index(["age", "month", "prey"])["consumption_kg"]
    assert eaten[1, 6, "shad"] == pytest.approx(fish_days(1250, 0.8, 0, 30) * 0.003)
    assert eaten[3, 7, "fry"] == pytest.approx(fish_days(500, 0.5, 30, 61) * 0.001)


def test_a_link_must_say_whose_runs_they_are(tmp_path):
    assert "Choose rows with where in the link" in refusal(linked(tmp_path))


@pytest.mark.parametrize(
    ("table", "text", "message"),
    [
        ("consumption", "age,month,shad_g\n1,6,5\n", ": has no row for the predators, age 2-3"),
        ("consumption", "age,shad_g\nall,5\n", ": must say when the prey is eaten"),
        ("consumption", "month,shad_g\nJuno,5\n", ', row 2, column month: is "Juno", expected'),
        ("consumption", "month,shad_g\nMay-09,5\n", ', row 2, column month: is "May-09"'),
        ("consumption", "month,shad_g\nNov-Feb,5\n", ', row 2, column month: is "Nov-Feb"'),
        ("consumption", "month,shad_g\n5-7,5\nJune,1\n", ", rows 2-3: both give the shad that"),
        ("consumption", "first_day,last_day,shad_g\n90,80,5\n", ", row 2: needs a last day on"),
        ("consumption", "first_day,last_day,shad_g\n1,400,5\n", ", row 2: the periods together"),
        ("prey_weights", "prey,month,weight_g\nshad,6,2\n", ": has no weight for shad in July"),
        ("prey_weights", "prey,weight_g\nshad,2\n", ": has no weight for fry. Its supply is a"),
        (
            "stocking",
            "prey,month,number\nfry,6,1\nfry,June,2\n",
            ", rows 2-3, column month: fry is",
        ),
        ("prey_abundance", "prey,number\nshad,1\nshad,2\n", ", rows 2-3: shad is given more than"),
        (
            "prey_abundance",
            "prey,survey,number,biomass_kg\nshad,a,1,\nshad,b,,2\n",
            ", rows 2-3: shad needs a number on every row, or a biomass_kg",
        ),
    ],
)
def test_a_bad_table_is_refused_at_its_place(tmp_path, table, text, message):
    assert f"{table}.csv{message}" in refusal(pond(tmp_path, **{table: text}))


@pytest.mark.parametrize(
    ("key", "value", "message"),
    [
        ("first_harvested_age", 4, "first_harvested_age lie within them"),
        ("exploitation_rate.low", 0.4, "must rise from low through mean to high"),
        ("exploitation_rate.high", 15, "exploitation_rate.high"),
        ("annual_natural_mortality", 0.5, "add to 1, so no fish survives"),
        ("mortality_days", 30, "is 30, but the season has 61 days"),
    ],
)
def test_a_bad_setting_is_refused(tmp_path, key, value, message):
    assert message in refusal(pond(tmp_path), {key: value})


def test_rows_that_are_not_used_get_a_warning(tmp_path):
    folder = pond(
        tmp_path,
        consumption=TABLES["consumption"] + "0,May,5,5\n",
        prey_abundance="prey,number\nshads,5\n",
    )
    result = piscivore.run(folder)
    warnings = "\n".join(result.warnings)
    assert "consumption.csv, row 5: are outside the study's ages, 1-3" in warnings
    assert 'is not among the prey eaten, so its rows are not used. Did you mean "shad"?' in warnings
    assert np.unique(result.tables["consumption"]["month"]).tolist() == [6, 7]


def test_a_month_without_consumption_is_named(tmp_path, capsys):
    folder = study(tmp_path, KEYS, consumption="age,month,shad_g\nall,5,1\n1,6,1\nall,7,1\n")
    assert "Age 2-3 has no consumption on days of June" in command(capsys, "run", folder).err


def frames(**texts):
    return {name: pd.read_csv(io.StringIO(text)) for name, text in (TABLES | texts).items()}


SETTINGS = {key: value for key, value in tomllib.loads(KEYS).items() if key != "analysis"}


def call(tables, **changes):
    with pytest.warns(UserWarning, match="More than 100% is eaten"):
        return seasonal_predation(**tables, **SETTINGS | changes)


def test_the_function_gives_what_the_study_gives_and_changes_no_frame(tmp_path):
    given = frames()
    result, expected = call(given), piscivore.run(pond(tmp_path))
    assert list(result.tables) == list(expected.tables)
    for name, table in result.tables.items():
        pd.testing.assert_frame_equal(table, expected.tables[name].drop(columns="scenario"))
    assert set(result.tables["impact"]["prey"]) == {"shad", "fry"}
    for name, frame in frames().items():
        pd.testing.assert_frame_equal(given[name], frame)


def test_a_bad_frame_is_refused_as_its_file_is(tmp_path):
    text = "prey,weight_g\nshad,-2\n"
    fault = refusal(pond(tmp_path, prey_weights=text)).split(": ", 1)[1]
    with pytest.raises(piscivore.InputError, match="data frame prey_weights, row 2") as caught:
        seasonal_predation(**frames(prey_weights=text), **SETTINGS)
    assert str(caught.value).endswith(fault)


def test_twice_the_harvest_means_twice_the_predation():
    impact = mean_case(call(frames(), harvest_number=900), "impact").set_index("supply")
    assert impact["consumption_kg"]["mean"] == pytest.approx(2 * (JUNE + JULY))
    assert impact["share_eaten"]["stocked"] == pytest.approx(2 * FRY / 2000)
