import gc
from math import exp, log

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import piscivore

from reservoir import DEMAND, demand
from support import refusal


def table(folder, name, query="year == 2030"):
    return piscivore.run(folder).tables[name].query(query)


def produced(number, start, end, mortality):
    growth = log(end / start)
    return number * start * growth * (exp(growth - mortality) - 1) / (growth - mortality)


def test_a_reservoir_in_closed_form(tmp_path):
    bass = [produced(10_000, 0.2, 1, 0.3) / 0.2, produced(10_000 * exp(-0.3), 1, 2.5, 0.5) / 0.2]
    catfish = produced(2000, 0.5, 1.5, 0.25) / 0.1
    eaten = table(demand(tmp_path), "consumption", "year == 2033 and consumption_kg > 0")
    assert eaten.set_index(["population", "age", "prey"])[
        "consumption_kg"
    ].to_dict() == pytest.approx(
        {
            ("striped bass", 1, "shad"): 0.6 * bass[0],
            ("striped bass", 1, "crayfish"): 0.4 * bass[0],
            ("striped bass", 2, "shad"): bass[1],
            ("blue catfish", 2, "shad"): 0.25 * catfish,
            ("blue catfish", 2, "crayfish"): 0.75 * catfish,
        },
        rel=1e-12,
    )


def test_deaths_and_yield_in_closed_form(tmp_path):
    oldest = 10_000 * exp(-0.8) / (1 - exp(-0.5))
    caught = oldest * 0.2 / 0.5 * (1 - exp(-0.5))
    chosen = "year == 2030 and age == 3 and population == 'striped bass'"
    deaths = table(demand(tmp_path), "deaths", chosen).set_index("cause")
    assert deaths["number"].to_dict() == pytest.approx({"angling": caught, "natural": 1.5 * caught})
    assert table(tmp_path, "cohorts", chosen)["yield_kg"].item() == pytest.approx(2.5 * caught)


@settings(max_examples=10)
@given(st.floats(0, 50))
def test_consumption_is_linear_in_recruits(tmp_path, factor):
    changes = [
        {"table": name, "column": "number", "times": factor} for name in ("recruits", "stocking")
    ]
    eaten = piscivore.run(demand(tmp_path), {"scenarios.more.changes": changes}).tables[
        "consumption"
    ]
    base, more = (
        eaten.query("scenario == @name")["consumption_kg"] for name in ("baseline", "more")
    )
    assert_allclose(more, factor * base, rtol=1e-12, atol=1e-290)


def test_given_numbers_replace_the_equilibrium(tmp_path):
    demand(tmp_path, numbers="population,age,number\nstriped bass,2,50\nstriped bass,3,7\n")
    bass = table(tmp_path, "cohorts", "population == 'striped bass' and year <= 2031")["number"]
    assert_allclose(bass, [10_000, 50, 7, 10_000, 10_000 * exp(-0.3), 57 * exp(-0.5)])


def test_sites_survival_and_lag(tmp_path):
    demand(
        tmp_path,
        populations="""
            population,first_age,last_age,stocking_survival,stocking_lag
            striped bass,1,3,0.5,1
            blue catfish,2,3,,
        """,
        stocking=None,
        site_stocking="site,year,number\ndam,2029,1000\ndam,2030+,3000\ninlet,all,100\n",
        movement="site,striped bass,blue catfish\ndam,0.9,0.1\ninlet,0,1\n",
    )
    stocked = table(tmp_path, "annual", "year <= 2031")["stocked_recruits"]
    assert_allclose(stocked, [450, 1350, 400, 400])


def test_a_pulse_takes_harvest_then_spawners(tmp_path):
    demand(
        tmp_path,
        populations="population,first_age,last_age,pulse_after_months\n"
        "striped bass,1,3,3\nblue catfish,2,3,\n",
        pulses="population,age,harvest,maturation\nstriped bass,all,0.1,0.5\n",
    )
    deaths = table(tmp_path, "deaths", "year == 2030 and age == 1").set_index("cause")
    at_pulse = 10_000 * exp(-0.3 / 4)
    assert deaths.loc["harvest pulse", "number"] == pytest.approx(0.1 * at_pulse)
    assert deaths.loc["maturation", "biomass_kg"] == pytest.approx(0.45 * at_pulse * 0.2 * 5**0.25)


def test_a_size_limit_splits_kept_from_released_fish(tmp_path):
    demand(
        tmp_path,
        size_limits="population,cause,year,limit (cm),hooking mortality (%)\n"
        "striped bass,angling,2031+,45,10\n",
        lengths="population,age,length_mm,sd_mm\n"
        "striped bass,1,200,1\nstriped bass,2,450,30\nstriped bass,3,700,1\n",
    )
    chosen = "population == 'striped bass' and age == 2 and year <= 2031"
    assert_allclose(
        table(tmp_path, "cohorts", chosen)["survival"], [exp(-0.5), exp(-0.3 - 0.2 * 0.55)]
    )
    deaths = table(tmp_path, "deaths", f"{chosen} and year == 2031").set_index("cause")["number"]
    assert deaths["angling (released)"] == pytest.approx(0.1 * deaths["angling"])


def test_weights_by_year_follow_the_cohort(tmp_path):
    change = (
        'table = "weights", column = "weight_kg", where = { year = { from = 2032 } }, times = 2'
    )
    demand(tmp_path, f"[scenarios.fat]\nchanges = [{{ {change} }}]")
    chosen = "scenario == 'fat' and year == 2031 and age == 1"
    assert table(tmp_path, "cohorts", chosen)["production_kg"].item() == pytest.approx(
        produced(10_000, 0.2, 2, 0.3)
    )


def test_doubts_are_voiced(tmp_path):
    demand(
        tmp_path,
        '[scenarios.always]\nchanges = [{ table = "stocking", column = "number", times = 2 }]',
        weights=DEMAND["weights"].replace("3,1.5", "3,0.4"),
    )
    result = piscivore.run(tmp_path)
    assert (
        "weights.csv, row 5, column weight_kg: blue catfish loses weight at age 2"
        in result.warnings[0]
    )
    assert result.tables["consumption"]["consumption_kg"].min() == 0
    assert any("starting numbers differ" in each for each in result.warnings)
    assert any("do not grow" in each for each in result.warnings)


def swapped(name, old, new):
    assert old in DEMAND[name]
    return {name: DEMAND[name].replace(old, new)}


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        (
            swapped("mortality", "0.25", "-0.25"),
            "mortality.csv, row 5, column rate_per_yr: is -0.25",
        ),
        (
            swapped("diet", "0.6,0.4", "0.9,0.5"),
            "diet.csv, row 2: shares for striped bass age 1 add to 1.4",
        ),
        (swapped("diet", "2+", "3"), "diet.csv: has no row for striped bass, age 2"),
        (
            swapped("weights", "striped bass,2,1.0", ""),
            "weights.csv: has no row for striped bass, age 2",
        ),
        (
            swapped("mortality", "2+", "2"),
            "mortality.csv: has no row for striped bass angling, age 3",
        ),
        (swapped("mortality", "blue catfish,natural,all,0.25", ""), "has no row for blue catfish"),
        (
            swapped("stocking", "2030+", "2030-2032"),
            "stocking.csv: has no row for striped bass, year 2033-2034",
        ),
        (
            swapped("stocking", "striped", "stripped"),
            'row 2, column population: "stripped bass" is not in the populations table. '
            'Did you mean "striped bass"?',
        ),
        (
            swapped("mortality", "angling,1,", "angling,1-2,"),
            "rows 3-4: striped bass age 2+ angling is given more than once",
        ),
        (swapped("conversion_efficiency", "blue catfish,0.1", ""), "has no row for blue catfish"),
        (swapped("conversion_efficiency", "0.2", "20"), "Is it in %?"),
        (swapped("mortality", "all,0.25", "all,0"), "nothing kills the oldest blue catfish"),
        (swapped("populations", "2,3", "3,2"), "row 3, column last_age: is below the first age"),
        ({"recruits": None}, "blue catfish has no recruits"),
        ({"diet": None}, "study.toml, tables.diet: is missing"),
        (
            {"pulses": "population,harvest\nstriped bass,0.1\n"},
            "needs a value for pulse_after_months",
        ),
        ({"mortality_scaling": "cause,year,factor\nangeling,2031+,1\n"}, 'Did you mean "angling"?'),
        (
            {"mortality_scaling": "cause,year,factor\nangling,2031,1\n"},
            "no row for angling, year 2032-2034",
        ),
        ({"site_stocking": "site,number\ndam,10\n"}, 'does not say where fish from "dam" go'),
        ({"numbers": "population,age,number\nstriped bass,2-3,5\n"}, "covers several ages"),
        (
            {
                "size_limits": "population,cause,limit_mm,hooking_mortality\n"
                "striped bass,angling,450,0\n"
            },
            "needs a lengths",
        ),
    ],
)
def test_faults_are_named_with_their_place(tmp_path, tables, message):
    assert message in refusal(demand(tmp_path, **tables))


LISTED = "population,first_age,last_age,{}\nstriped bass,1,3,{}\nblue catfish,2,3,{}\n"


@pytest.mark.parametrize(
    ("tables", "words"),
    [
        ({"populations": LISTED.format("stocking_survival", "", 0.5)}, "every stocked fish"),
        ({"populations": LISTED.format("stocking_survival", 0.5, "")}, None),
        ({"populations": LISTED.format("Stocking survival (%)", 0.35, 0.2)}, "largest number is"),
        ({"mortality": DEMAND["mortality"].replace("bass,natural", "bass,sport")}, "only fishing"),
        ({"mortality": DEMAND["mortality"].replace("angling", "pêche")}, "from pêche count as"),
        ({"mortality": DEMAND["mortality"].replace("angling", "creel")}, None),
    ],
)
def test_a_likely_slip_is_warned_of(tmp_path, tables, words):
    usual = piscivore.run(demand(tmp_path / "usual")).warnings
    warnings = piscivore.run(demand(tmp_path / "own", **tables)).warnings
    new = [each for each in warnings if each not in usual and "do not grow" not in each]
    assert [words in each for each in new] == [True] * bool(words)


def test_writing_to_a_result_does_not_change_the_next(tmp_path):
    frame = piscivore.run(demand(tmp_path)).tables["annual"]
    before = frame.copy()
    gc.collect()
    frame.loc[0, ["population", "year"]] = "carp", 1
    assert piscivore.run(tmp_path).tables["annual"].equals(before)
