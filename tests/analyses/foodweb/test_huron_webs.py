"""The examples against Langseth (2012), who prints three digits, and some harvests with one."""

import numpy as np
import pytest

import piscivore

from support import published
from webs import gap

BALANCED = ["consumption_based", "production_based"]
# Their printed Q/B does not follow from the growth rate that gives their printed biomass.
MISPRINTED_QB = ["whitefish_0", "whitefish_1_3", "alewife_0", "smelt_0", "bloater_0"]
# The production-based diet is not printed. The example's is tuned to these groups' EE.
TUNED = ["alewife_0", "alewife_1p", "smelt_1p", "ninespine_stickleback", "slimy_sculpin"]
ONE_DIGIT_HARVEST = ["lake_trout_2_4", "lake_trout_5p", "steelhead_2_5"]


@pytest.fixture(scope="module")
def results():
    return {year: piscivore.run(f"huron-web-{year}") for year in (1999, 1981)}


def table(result, name, scenario):
    frame = result.tables[name]
    return frame[frame["scenario"] == scenario].set_index(frame.columns[1])


@pytest.mark.parametrize("scenario", BALANCED)
def test_ee(results, scenario):
    ours = table(results[1999], "balance", scenario)
    theirs = published("langseth2012/ee_1999").set_index("group")[f"ee_{scenario}"]
    for group, ee in theirs.drop(TUNED if scenario == "production_based" else []).items():
        rounding = 0.0005 / (ours["biomass"] * ours["pb"])[group] * (group in ONE_DIGIT_HARVEST)
        assert ours["ee"][group] == pytest.approx(ee, abs=0.015 + rounding), group


def test_the_nine_unbalanced_groups(results):
    ours = table(results[1999], "balance", "initial").query("type != 'detritus' and ee > 1")["ee"]
    theirs = published("langseth2012/ee_1999_initial_unbalanced").set_index("group")["ee"]
    assert list(ours.index) == list(theirs.index)
    # The EE of young smelt rests on one of the misprinted Q/B.
    assert gap(ours.drop("smelt_0"), theirs.drop("smelt_0")).max() < 0.05
    assert sum("is unbalanced" in each for each in results[1999].warnings) == 9
    assert results[1999].ok
    assert table(results[1999], "biomass", "initial").empty


def test_stanzas(results):
    rows = published("langseth2012/stanza_derived")
    assert len(rows) == 45
    for row in rows.itertuples():
        year, scenario = int(row.model[:4]), row.model[5:]
        ours = table(results[year], "balance", scenario if year == 1999 else "baseline").loc[
            row.group
        ]
        # That cell is not the 0.75 of the other table's that the text says it is.
        loose = (scenario, row.group) == ("production_based", "whitefish_0")
        assert ours["biomass"] == pytest.approx(row.biomass_g_per_m2, rel=0.03 if loose else 0.01)
        if year == 1981 or row.group not in MISPRINTED_QB:
            assert ours["qb"] == pytest.approx(row.qb_per_yr, rel=0.01), row


@pytest.mark.parametrize("scenario", BALANCED)
def test_network_indices(results, scenario):
    ours = table(results[1999], "network", scenario)["value"]
    theirs = published("langseth2012/network_1999").set_index("model").loc[scenario]
    assert ours["ascendency"] == pytest.approx(theirs["ascendency_flowbits"], rel=0.005)
    assert ours["system_omnivory"] == pytest.approx(theirs["system_omnivory_index"], abs=0.001)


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


def test_indices_1_to_3():
    """The tolerances are what the rounding of the printed inputs leaves open."""
    tables = piscivore.run("huron-web-balancing").tables
    overall = tables["indices"].set_index(["doubled", "vulnerability"])
    assert overall["index_1"].max() == pytest.approx(1.15, abs=0.02)
    assert overall["index_2"]["fishing"].max() == pytest.approx(1.08, abs=0.015)
    low, middle, high = overall["index_3_percent"]["production"]
    assert low < 0.1
    assert (middle, high) == (pytest.approx(1.40, abs=0.2), pytest.approx(3.46, abs=0.3))
    fishing = overall["index_3_percent"]["fishing"].tolist()
    assert fishing == pytest.approx([21.1, 23.1, 41.3], abs=12)
    assert fishing == sorted(fishing)
    groups = tables["group_indices"].set_index(["doubled", "vulnerability", "group"])
    assert groups["index_2"]["production", 10, "burbot_3p"] == pytest.approx(21.2, rel=0.1)
    assert groups["index_1"]["fishing", 2, "chinook_1_5"] == pytest.approx(1.10, abs=0.02)
    assert groups["index_3_percent"]["fishing", 2, "diporeia"] == pytest.approx(200, abs=10)


def test_policies_have_the_published_signs(results):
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


def test_bycatch_policies_have_the_fishing_of_table_4_2(results):
    means = table(results[1981], "policy_means", "baseline")
    trout, whitefish = (means[means["group"] == each] for each in ("lake_trout_5p", "whitefish_4p"))
    printed = [0.122, 0.0823, 0.116, 0.0826, 0.161, 0.161]
    # The landings behind these rates are printed with two digits.
    assert trout["fishing_per_yr"].iloc[-6:].tolist() == pytest.approx(printed, rel=0.01)
    efforts = table(results[1981], "trade_offs", "baseline")["effort"].dropna().unique()
    assert efforts == pytest.approx([1 / 0.72, 1 / 0.51], rel=1e-5)
    assert np.allclose(whitefish["biomass"].iloc[-6:-2], whitefish["biomass"].iloc[0], rtol=0.01)
    assert np.allclose(trout["biomass"].iloc[-2:], trout["biomass"].iloc[0], rtol=0.01)
