"""The examples of Langseth (2012), beyond their published figures."""

import pytest

import piscivore

from webs import gap

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def results():
    return {year: piscivore.run(f"huron-web-{year}") for year in (1999, 1981)}


def table(result, name, scenario):
    frame = result.tables[name]
    return frame[frame["scenario"] == scenario].set_index(frame.columns[1])


def test_an_unbalanced_web_is_warned_of_and_not_run(results):
    assert sum("is unbalanced" in each for each in results[1999].warnings) == 9
    assert results[1999].ok
    assert table(results[1999], "biomass", "initial").empty


def test_the_1999_web_stays_put(results):
    start = table(results[1999], "balance", "baseline")["biomass"]
    run = table(results[1999], "biomass", "baseline")
    assert gap(run["biomass"], start[run["group"]]).max() < 1e-9


@pytest.mark.parametrize("scenario", ["baseline", "invaders_arriving"])
def test_the_1981_web_balances_and_is_invaded(results, scenario):
    assert table(results[1981], "balance", scenario)["ee"].max() <= 1.005
    goby = table(results[1981], "annual", scenario).query("group == 'round_goby'")["biomass"]
    assert goby[2008] > 2 * goby[1996]
    assert (goby[1996] == 0) == (scenario == "invaders_arriving")


def test_both_stances_balance_the_initial_web_and_differ_as_published(results):
    initial, fed, starved = (
        table(results[1999], "balance", name)
        for name in ("initial", "trusting_consumption", "trusting_production")
    )
    assert max(fed["ee"].max(), starved["ee"].max()) <= 1
    assert results[1999].tables["changes"]["confidence_used"].max() <= 1
    made, eaten = (
        [web["biomass"] * web[rate] for web in (initial, fed, starved)] for rate in ("pb", "qb")
    )
    # Each stance moves its own side by more than a tenth, and the other's by less.
    for prey, predator in [("phytoplankton", "zooplankton"), ("round_goby", "whitefish_4p")]:
        assert made[1][prey] > 1.1 * made[0][prey]
        assert eaten[1][predator] == pytest.approx(eaten[0][predator], rel=0.1)
        assert made[2][prey] == pytest.approx(made[0][prey], rel=0.1)
        assert eaten[2][predator] < 0.9 * eaten[0][predator]
    ascendency = results[1999].tables["network"].query("index == 'ascendency'")
    ascendency = ascendency.set_index("scenario")["value"]
    assert ascendency["trusting_consumption"] > 2 * ascendency["trusting_production"]


def test_policies_have_the_published_signs_in_every_scenario(results):
    every = results[1981].tables["policy_means"].set_index(["scenario", "group", "policy"])
    for scenario in every.index.unique("scenario"):
        own = every.sort_index().loc[scenario]
        whitefish, trout = own.loc["whitefish_4p"], own.loc["lake_trout_5p"]
        assert len(trout) == 1 + 7 + 6
        assert whitefish["biomass"]["doubled"] < whitefish["biomass"]["closed"]
        assert trout["biomass"]["doubled"] < trout["biomass"]["closed"]
        assert whitefish["catch"]["doubled"] > whitefish["catch"]["as_in_2006"]
        assert trout["biomass"]["all_to_trap_nets"] > trout["biomass"]["as_in_2006"]
        assert whitefish["catch"]["winter_only_more_effort"] > whitefish["catch"]["as_in_2006"]


def test_effort_rises_until_bycatch_is_as_before(results):
    efforts = table(results[1981], "trade_offs", "baseline")["effort"].dropna().unique()
    assert efforts == pytest.approx([1 / 0.72, 1 / 0.51], rel=1e-5)
