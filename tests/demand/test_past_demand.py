"""Pike of ages 1 to 3 that weigh 1, 2 and 4 kg, and convert a fifth of what they eat."""

import math

import pytest
from scipy.optimize import brentq

import piscivore

from support import command, refusal, study

KEYS = 'analysis = "demand"\nyears = [2000, 2003]\n'
GROWTH = math.log(2)
TABLES = {
    "populations": "population,first_age,last_age,plus_group\npike,1,3,no\n",
    "weights": "population,age,weight_kg,end_weight_kg\npike,1,1,2\npike,2,2,4\npike,3,4,8\n",
    "mortality": "population,cause,rate_per_yr\npike,natural,0.2\npike,fishing,0.3\n",
    "recruits": "population,number\npike,1000\n",
    "conversion_efficiency": "population,conversion_efficiency\npike,0.2\n",
    "diet": "population,prey,share\npike,roach,0.75\npike,perch 1+,0.25\n",
}
START = "population,age,number\npike,1,1000\npike,2,500\npike,3,250\n"  # 3,000 kg
ASSESSED = "population,year,1,2,3\npike,2000,1000,500,250\npike,2001,2000,607,303\n"


def lake(folder, keys="", rest="", **tables):
    return study(folder, KEYS + keys, rest, **TABLES | tables)


def mean_biomass(start, mortality):
    return start * math.expm1(GROWTH - mortality) / (GROWTH - mortality)


def by_year(result, column, table="annual"):
    return result.tables[table].set_index("year")[column]


def test_an_assessment_continues_into_a_projection(tmp_path, capsys):
    recruits = "population,year,number\npike,2002+,700\n"
    result = piscivore.run(lake(tmp_path, numbers=ASSESSED, recruits=recruits))
    numbers = result.tables["cohorts"].pivot(index="year", columns="age", values="number")
    s = math.exp(-0.5)
    expected = [[1000, 500, 250], [2000, 607, 303], [700, 2000 * s, 607 * s]]
    assert numbers.to_numpy()[:3].ravel() == pytest.approx([n for row in expected for n in row])
    assert numbers.loc[2003].tolist() == pytest.approx([700, 700 * s, 2000 * s * s])
    eaten = GROWTH * mean_biomass(2000 + 2 * 607 + 4 * 303, 0.5) / 0.2
    assert by_year(result, "consumption_kg")[2001] == pytest.approx(eaten)
    assert by_year(result, "wild_recruits").isna().tolist() == [True, True, False, False]
    assert command(capsys, "run", tmp_path).err == ""


def test_assessed_production_is_equation_5_with_weights_and_mortality_by_year(tmp_path):
    folder = lake(
        tmp_path,
        numbers=f"population,year,1,2,3\npike,2000,1000,0,0\npike,2001,0,{1000 / math.e},0\n",
        weights="population,year,1 (kg),2 (kg),3 (kg)\npike,2000,1,2,4\npike,2001+,1,3,4\n",
        mortality="population,year,rate_per_yr\npike,2000,1\npike,2001+,0.1\n",
    )
    growth = math.log(3)
    production = 3000 / math.e - 1000 + 1000 * math.expm1(growth - 1) / (growth - 1)
    assert by_year(piscivore.run(folder), "production_kg")[2000] == pytest.approx(production)


def test_a_projection_may_start_the_year_after_the_assessment(tmp_path):
    folder = lake(tmp_path, numbers=ASSESSED)
    whole, later = (piscivore.run(folder, {"years": [year, 2003]}) for year in (2000, 2002))
    assert by_year(later, "consumption_kg").equals(by_year(whole, "consumption_kg").loc[2002:])


def test_numbers_that_the_mortality_does_not_explain_get_a_warning(tmp_path, capsys):
    folder = lake(tmp_path, numbers=ASSESSED, mortality="population,rate_per_yr\npike,0.2\n")
    gap = 1 - (2 * 607 + 4 * 303) / (4000 * math.exp(-0.2))
    assert f"at most {gap:.1%} of the biomass (pike, 2001)" in command(capsys, "run", folder).err


def test_fishing_is_tuned_to_a_yield_or_a_number(tmp_path):
    harvest = "population,year,yield_kg,number\npike,2000,1200,\npike,2001,,400\npike,2002,0,\n"
    result = piscivore.run(lake(tmp_path, numbers=START, harvest=harvest))
    fishing = brentq(lambda rate: rate * mean_biomass(3000, 0.2 + rate) - 1200, 0, 2)
    factors = by_year(result, "factor", "harvest_factors")
    assert factors.index.tolist() == [2000, 2001, 2002]
    assert factors[2000] == pytest.approx(fishing / 0.3)
    assert by_year(result, "yield_kg")[[2000, 2002]].tolist() == pytest.approx([1200, 0])
    caught = result.tables["deaths"].query("cause == 'fishing' and year == 2001")
    assert caught["number"].sum() == pytest.approx(400)
    assert by_year(result, "survival", "cohorts")[2003].tolist() == [math.exp(-0.5)] * 3
    result.save("out")


def test_a_steady_harvest_tunes_the_starting_equilibrium_too(tmp_path):
    result = piscivore.run(lake(tmp_path, harvest="population,yield_kg\npike,900\n"))
    factors = by_year(result, "factor", "harvest_factors")
    assert factors.to_dict() == pytest.approx(dict.fromkeys(range(1999, 2004), factors[1999]))
    assert by_year(result, "yield_kg").tolist() == pytest.approx([900] * 4)


def test_released_fish_follow_the_effort_but_are_not_harvest(tmp_path):
    folder = lake(
        tmp_path,
        harvest="population,cause,year,number\npike,Fishing,2001,100\npike,harvest pulse,2001,50\n",
        pulses="population,harvest\npike,0.1\n",
        populations="population,first_age,last_age,pulse_after_months\npike,1,3,6\n",
        size_limits="population,cause,minimum_length_mm,hooking_mortality\npike,fishing,500,0.2\n",
        lengths="population,age,length_mm,sd_mm\npike,all,500,50\n",
    )
    deaths = piscivore.run(folder).tables["deaths"].query("year == 2001").groupby("cause")
    found = deaths["number"].sum()[["fishing", "fishing (released)", "harvest pulse"]]
    assert found.tolist() == pytest.approx([100, 20, 50])


def test_rates_far_from_the_tuned_ones_get_a_warning(tmp_path, capsys):
    folder = lake(tmp_path, harvest="population,year,yield_kg\npike,2000 to 2003,100\n")
    assert "rates far from those given: pike fishing (× 0.0" in command(capsys, "run", folder).err


def test_the_equilibrium_sustains_the_yield(tmp_path):
    folder = lake(tmp_path, recruits=None, equilibrium_yield="population,yield (t)\npike,50\n")
    result, step = piscivore.run(folder), 2 * math.exp(-0.5)
    recruits = 50_000 / (0.3 * mean_biomass(1 + step + step**2, 0.5))
    assert by_year(result, "wild_recruits").tolist() == pytest.approx([recruits] * 4)
    assert by_year(result, "yield_kg").tolist() == pytest.approx([50_000] * 4)
    eaten = 50_000 / 0.3 * GROWTH / 0.2
    assert by_year(result, "consumption_kg").tolist() == pytest.approx([eaten] * 4)


def test_demand_is_set_against_each_preys_biomass(tmp_path, capsys):
    biomass = "prey,year,biomass_kg\nroach,2000,6000\nperch 1+,2000,24000\nroach,2001,90000\n"
    lines = "reference_ratios = { target = 0.05, limit = 0.2 }"
    result = piscivore.run(lake(tmp_path, lines, numbers=START, prey_biomass=biomass))
    eaten = GROWTH * mean_biomass(3000, 0.5) / 0.2
    impact = result.tables["impact"].query("year == 2000")
    assert impact["share_eaten"].tolist() == pytest.approx([eaten / 8000, eaten / 96_000])
    assert impact["exceeds_supply"].tolist() == [True, False]
    assert by_year(result, "predator_prey_ratio", "predator_prey").to_dict() == {2000: 0.1}
    err = " ".join(command(capsys, "run", tmp_path).err.split())
    assert "lacks some prey in 2001" in err
    assert "More than 100% of the biomass is eaten: roach in 2000." in err
    assert "over 0.05 of prey biomass in 2000" in err
    assert "over 0.2" not in err


@pytest.mark.parametrize(
    "table", ["biomass_kg\n5000\n", "prey,biomass_kg\nRoach + perch 1+,5000\n"]
)
def test_a_biomass_may_stand_for_several_prey(tmp_path, table):
    result = piscivore.run(lake(tmp_path, prey_biomass=table))
    expected = by_year(result, "consumption_kg") / 5000
    assert by_year(result, "share_eaten", "impact").tolist() == pytest.approx(expected.tolist())


YIELD = "population,yield_kg\npike,50\n"


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        (
            {"numbers": ASSESSED, "recruits": None},
            "numbers.csv: has no pike of age 1 in 2002-2003. Give those years recruits",
        ),
        (
            {"numbers": ASSESSED, "recruits": "population,year,number\npike,2003,5\n"},
            "recruits.csv: has no row for pike, year 2002.",
        ),
        (
            {"numbers": ASSESSED + "pike,2002,5,5,\n"},
            "numbers.csv: has no row for pike, year 2002, age 3.",
        ),
        ({"numbers": ASSESSED + "pike,2002+,5,5,5\n"}, "row 4, column year: covers several years"),
        (
            {"numbers": ASSESSED.replace("pike,200", "pike,198")},
            "has no year of 1999-2003 for pike",
        ),
        (
            {"numbers": START, "harvest": "population,year,number\npike,2000,1800\npike,2001,9\n"},
            "harvest.csv, row 2: fishing cannot take 1,800 fish in 2000: the hardest fishing gives",
        ),
        (
            {"harvest": "population,yield_kg\npike,5000\n"},
            "harvest.csv, row 2: fishing cannot take 5,000 kg every year up to 1999",
        ),
        (
            {"harvest": "population,cause,yield_kg\npike,fishng,5\n"},
            'harvest.csv, row 2: pike has no mortality named "fishng". Did you mean "fishing"?',
        ),
        ({"harvest": "population,yield_kg,number\npike,5,5\n"}, "row 2: needs either a yield_kg"),
        (
            {"harvest": YIELD, "mortality": "population,rate_per_yr\npike,0.2\n"},
            "harvest.csv, row 2: no fishery takes pike.",
        ),
        ({"equilibrium_yield": YIELD}, "row 2: sets how many pike there are, so they cannot also"),
        (
            {
                "equilibrium_yield": YIELD,
                "recruits": None,
                "mortality": "population,rate_per_yr\npike,0.2\n",
            },
            "equilibrium_yield.csv, row 2: no fishery takes pike.",
        ),
        ({"prey_biomass": "prey,biomass_kg\nrudd,5\n"}, 'row 2, column prey: "rudd" is in no diet'),
        (
            {"prey_biomass": "prey,biomass_kg\nroach,5\nroach and perch 1+,9\n"},
            "row 3, column prey: counts roach a second time",
        ),
        (
            {"prey_biomass": "year,biomass_kg\n1990,5\n"},
            "prey_biomass.csv: has no year of 2000-2003",
        ),
        ({"keys": "reference_ratios = { a = 0.1 }"}, "reference_ratios: needs the table prey_bio"),
    ],
)
def test_bad_input_is_refused_at_its_place(tmp_path, tables, message):
    assert message in refusal(lake(tmp_path, **tables))
