"""What a study can do to a web, against results that can be worked out."""

import numpy as np
import pytest

from support import command
from webs import DIET, GROUPS, STANZAS, balanced, by_group, gap, reservoir, run

STOCKED = STANZAS | {
    "species": "species,growth_k_per_yr,stocking_age_months,stocked_share\npike,0.3,12,0.6\n"
}
SPAWNING = STANZAS | {"spawning_deaths": "species,age_months,share\npike,36,0.5\npike,48,1\n"}
INVADED = {
    "groups": GROUPS + "    goby,consumer,2,1.5,10,,\n",
    "diet": DIET.replace("roach,0.9", "roach,0.72").replace("fleas,0.1", "fleas,0.08")
    + "    pike,goby,0.2\n    goby,water fleas,1\n",
    "behaviour": "group,feeding_time_rate\ngoby,0\n",
    "arrivals": "group,year,biomass\ngoby,4,0.001\n",
}


def forcing(*rows):
    return "driver,target,year,value\n" + "\n".join(rows) + "\n"


def drift(result):
    return gap(by_group(result), balanced(result)["biomass"].to_numpy())


def test_a_group_on_imported_food_grows_exponentially(tmp_path):
    diet = DIET.replace("pike,roach,0.9", "pike,import,1").replace("pike,water fleas,0.1", "")
    pike = by_group(run(tmp_path, "years = 10\neffort.anglers = 0.2", diet=diet))["pike"]
    # The Runge-Kutta step's error is of the fourth order in 0.2 / 12.
    assert pike.to_numpy() == pytest.approx(np.exp(0.8 * 0.25 * pike.index / 12), rel=1e-8)


def test_accumulation_sets_the_first_slope(tmp_path):
    groups = GROUPS.replace(",pq", ",accumulation_per_yr").replace("0.5,3,,", "0.5,3,,0.06")
    # The slope falls a little within the month, as pike crowd each other.
    assert by_group(run(tmp_path, groups=groups))["pike"][1] - 1 == pytest.approx(0.005, rel=0.02)


def test_effort_multiplies_a_forced_series(tmp_path):
    keys = "years = [2001, 2004]\neffort.Nets = 2"
    result = run(tmp_path, keys, forcing=forcing("effort,nets,2002 to 2003,1.5"))
    fishing = by_group(result, "annual", "catch") / by_group(result, "annual")
    assert fishing["roach"].tolist() == pytest.approx([2 / 8, 3 / 8, 3 / 8, 2 / 8])


@pytest.mark.parametrize(("driver", "target"), [("production", "algae"), ("nutrients", "")])
def test_enrichment_climbs_the_web_from_its_year(tmp_path, driver, target):
    result = run(tmp_path, forcing=forcing(f"{driver},{target},3+,1.2"))
    assert drift(result)[:24].max() < 1e-9
    assert (by_group(result).iloc[-1] > 1.02 * balanced(result)["biomass"]).all()


def test_a_fleet_can_mediate(tmp_path):
    tables = {
        "mediation": "curve,driver,target\nnoise,search_rate,pike\n",
        "mediators": "curve,fleet\nnoise,nets\n",
        "curves": "curve,level,value\nnoise,0,4\nnoise,3,1\n",
    }
    keys = "years = 5\neffort.nets = 2"
    mediated = by_group(run(tmp_path, keys, **tables))
    forced = by_group(run(tmp_path, keys, forcing=forcing(f"search_rate,pike,all,{2 / 3}")))
    assert gap(mediated, forced).max() < 1e-9


def test_forcing_the_oldest_stanza_holds_the_species(tmp_path):
    result = run(tmp_path, **STANZAS, forcing=forcing("biomass,pike,all,3"))
    assert (by_group(result)["pike"] == 3).all()
    assert np.ptp(by_group(result)["young pike"]) == 0
    assert "does not age" in result.warnings[0]


FIXED = STANZAS | {"species": "species,growth_k_per_yr,fixed_fecundity\npike,0.3,yes\n"}


@pytest.mark.parametrize(
    "tables", [STOCKED, SPAWNING, STOCKED | {"spawning_deaths": SPAWNING["spawning_deaths"]}, FIXED]
)
def test_stocking_and_spawning_deaths_are_part_of_the_balance(tmp_path, tables):
    assert drift(run(tmp_path, **tables)).max() < 1e-9


def test_stocked_fish_join_the_wild_at_their_age(tmp_path):
    tables = STOCKED | {
        "forcing": "driver,target,year,month,value\nstocked_biomass,pike,2,4,0.012\n"
    }
    result = run(tmp_path, **tables)
    extra = by_group(result) - balanced(result)["biomass"]
    assert extra["young pike"][15] == pytest.approx(0, abs=1e-12)
    assert extra["young pike"][16] == pytest.approx(0.001)
    # Stocked at 12 months, they become adults 12 months later.
    assert extra["pike"].diff().idxmax() == 28


def test_wild_fish_remain_when_stocking_stops(tmp_path):
    stopped = forcing("stocking,pike,all,0")
    mixed = by_group(run(tmp_path, "years = 40", **STOCKED, forcing=stopped))["pike"]
    hatchery = STOCKED | {"species": STOCKED["species"].replace("0.6", "1")}
    none = by_group(run(tmp_path, "years = 40", **hatchery, forcing=stopped))["pike"]
    # At first the loss is 60% of that in a wholly stocked species, but for growth with more food.
    assert 1 - mixed[18] == pytest.approx(0.6 * (1 - none[18]), rel=0.03)
    assert mixed.iloc[-1] > 1e-3
    assert none.iloc[-1] < 1e-6


def test_no_fish_outlives_its_spawning(tmp_path):
    failed = forcing("hatchery,pike,all,0")
    pike = by_group(run(tmp_path, **SPAWNING, forcing=failed))["pike"]
    assert pike[47] > 1e-3
    assert pike[48] < 1e-15
    assert by_group(run(tmp_path, **STANZAS, forcing=failed))["pike"][48] > 0.1


def test_the_web_knows_nothing_of_a_group_until_it_arrives(tmp_path):
    plain, invaded = run(tmp_path), run(tmp_path, "years = 30", **INVADED)
    for table, column in (("balance", "ee"), ("balance", "trophic_level"), ("network", "value")):
        expected = plain.tables[table][column].tolist()
        assert invaded.tables[table][column][: len(expected)].tolist() == pytest.approx(expected)
    biomass = by_group(invaded)
    assert drift(invaded)[:36, :5].max() < 1e-9
    assert (biomass["goby"][:36] == 0).all()
    assert 0.001 < biomass["goby"][37] < 0.0013
    assert biomass["goby"].iloc[-1] > 1
    assert biomass["water fleas"].iloc[-1] < 0.99 * 5


def test_a_species_arrives_with_all_its_stanzas(tmp_path):
    result = run(tmp_path, **STANZAS, arrivals="group,year,biomass\npike,3,0.01\n")
    share = (by_group(result) / balanced(result)["biomass"])[["pike", "young pike"]]
    assert (share.loc[:24] == 0).all(axis=None)
    # A month of unlimited food adds a little.
    assert share.loc[25].between(0.01, 0.015).all()


def test_the_sum_of_squares(tmp_path):
    observations = """
        series,group,measure,relative,weight,year,value
        survey,pike,biomass,yes,2,1,100
        survey,pike,biomass,yes,2,2,400
        creel,roach,catch,no,1,3,3
        creel,roach,catch,no,1,30,3
    """
    result = run(tmp_path, observations=observations)
    fit = result.tables["fit"].set_index("series")
    assert fit["weighted_sum_of_squares"].tolist() == pytest.approx(
        [4 * np.log(2) ** 2, np.log(3) ** 2]
    )
    assert fit["scale"].tolist() == pytest.approx([200, 1])
    assert "row 5, column year: lies outside the run's years" in result.warnings[0]


def test_a_run_that_blows_up_stops_and_says_where(tmp_path, capsys):
    diet = DIET.replace("pike,roach,0.9", "pike,import,1").replace("pike,water fleas,0.1", "")
    study = reservoir(tmp_path, "years = [2000, 2199]\neffort.anglers = 0", diet=diet)
    ran = command(capsys, "run", study, "--out", tmp_path / "out")
    # Pike grow by 0.25 a year, and pass a million times the web's 74 after 72.5 years.
    assert ran.status == 1
    assert "of year 2072, when the biomass of pike" in ran.err
    assert "the run blows up, starting with pike" in ran.out


def test_a_step_below_zero_is_pointed_out(tmp_path, capsys):
    rows = forcing("search_rate,roach,2+,5000", "biomass,roach,2+,400")
    ran = command(capsys, "run", reservoir(tmp_path, "vulnerability = 1000", forcing=rows))
    assert "water fleas (month 1 of year 2)" in ran.err
