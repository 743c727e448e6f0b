"""The examples against Langseth (2012), who prints three digits, and some harvests with one."""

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
