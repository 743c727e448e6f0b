"""The four staged invasions, beside a true arrival."""

import numpy as np
import pytest

import piscivore

import support
from webs import DIET, GROUPS, STANZAS, balanced, by_group, reservoir, run

TABLES = {
    "groups": GROUPS + "    goby,consumer,1,1.5,8,,\n",
    "diet": DIET.replace("pike,roach,0.9", "pike,roach,0.7\n    pike,goby,0.2")
    + "    goby,water fleas,1\n",
    "arrivals": "group,year,biomass,increase_per_yr\ngoby,6,0.001,0.8",
    "behaviour": "feeding_time_rate\n0",
    "observations": "series,group,year,value\ng,goby,7,0.2\ng,goby,9,0.6\nr,roach,9,8",
}


def invade(folder, method, **tables):
    return run(folder / method, f'years = 12\ninvasion = "{method}"', **TABLES | tables)


@pytest.mark.parametrize("method", ["forced_biomass", "low_start", "high_start", "mediated"])
def test_an_invader_is_rare_before_its_year_and_then_grows(tmp_path, method):
    result = invade(tmp_path, method)
    goby = by_group(result)["goby"]
    assert goby[60] < 0.03
    # From a low start, the vulnerability of 2 caps what the invader can eat at twice its start.
    assert goby[144] > 2 * goby[60]
    mortality = result.tables["mortality"].set_index(["group", "cause"])["rate_per_yr"]
    others = mortality["water fleas"].drop("goby").sum()
    assert others == pytest.approx(20), "the prey's P/B is spent as if there were no invader"


def test_a_low_start_is_a_thousandth_and_grows_at_its_rate(tmp_path):
    result = invade(tmp_path, "low_start")
    assert balanced(result).loc["goby", ["biomass", "pb"]].tolist() == pytest.approx([1e-3, 2.3])
    goby = by_group(result)["goby"]
    assert goby[60] == pytest.approx(1e-3, rel=0.01)
    # Within its first month it is barely slowed by its own numbers.
    assert 12 * np.log(goby[61] / goby[60]) == pytest.approx(0.8, rel=0.06)


def test_forced_biomass_follows_the_series_which_is_then_not_compared(tmp_path):
    result = invade(tmp_path, "forced_biomass")
    goby = by_group(result)["goby"]
    assert goby[[72, 73, 84, 97]].tolist() == pytest.approx([0, 0.2, 0.2, 0.6], abs=1e-12)
    assert goby[90] > 0.21
    assert result.tables["fit"]["series"].tolist() == ["r"]


def test_a_mediated_invader_neither_eats_nor_is_eaten_at_first(tmp_path):
    result = invade(tmp_path, "mediated")
    other = balanced(result)["other_per_yr"]["goby"]
    assert by_group(result)["goby"][60] == pytest.approx(np.exp(-5 * other), rel=1e-5)


def test_a_prey_with_stanzas_is_offset_too(tmp_path):
    tables = STANZAS | {
        "groups": STANZAS["groups"] + "    goby,consumer,1,1.5,8,,\n",
        "diet": STANZAS["diet"] + "    goby,water fleas,0.9\n    goby,young pike,0.1\n",
    }
    assert balanced(invade(tmp_path, "high_start", **tables))["ee"]["young pike"] == pytest.approx(
        0
    )


@pytest.mark.slow
def test_the_example_compares_all_five_on_the_same_series():
    result = piscivore.run("huron-web-invasions", {"fit": {"vulnerabilities": ["dreissenids"]}})
    counts = result.tables["fit"].groupby("scenario", sort=False).size()
    assert counts.tolist() == [17, 14, 17, 17, 17]
    assert "On the series that all scenarios have" in result.answer


@pytest.mark.parametrize(
    ("method", "tables", "message"),
    [
        ("low_start", {"arrivals": "group,year\ngoby,6"}, "low_start needs increase_per_yr"),
        ("forced_biomass", {"observations": None}, "one series of its absolute biomass"),
        ("mediated", {"arrivals": None}, "needs the table arrivals"),
    ],
)
def test_refusals(tmp_path, method, tables, message):
    assert message in support.refusal(
        reservoir(tmp_path, f'invasion = "{method}"', **TABLES | tables)
    )
