"""Tables as people write them, and the messages for those that cannot be used."""

import pytest

from support import refusal
from webs import CATCH, DIET, GROUPS, STANZAS, balanced, reservoir, run

FORCING = "driver,target,prey,value\n"


def test_tables_pasted_from_ewe(tmp_path):
    groups = GROUPS.replace(
        "group,type,biomass,pb,qb,ee,pq",
        "Group name,Type,Biomass (t/km²),Production / biomass,Q/B,Ecotrophic Efficiency,P/Q",
    )
    diet = """
        Prey \\ predator,Pike,Roach,Water fleas
        Roach,0.9,,
        Water fleas,0.1,0.8,
        Algae,,,0.9
        Mud,,0.2,0.1
    """
    expected = balanced(run(tmp_path))["ee"].tolist()
    assert balanced(run(tmp_path, groups=groups, diet=diet))["ee"].tolist() == expected


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        (
            {"diet": DIET.replace("pike,roach", "pike,roch")},
            'no group "roch". Did you mean "roach"',
        ),
        ({"diet": DIET.replace("0.8", "0.5")}, "shares for roach add to 0.7"),
        ({"diet": DIET + "    algae,mud,1\n"}, "only consumers have diets"),
        ({"groups": GROUPS.replace("producer", "")}, "row 5, column group: has no diet"),
        ({"groups": GROUPS.replace("producer", "plant")}, 'there is no type "plant"'),
        ({"groups": GROUPS.replace("100,,", "100,5,")}, "qb is only for consumers"),
        ({"groups": GROUPS + "    deep,detritus,1,,,,\n"}, "With several pools, each needs one"),
        ({"catch": CATCH + "    nets,mud,1,0\n"}, "detritus cannot be caught"),
        ({"detritus_fate": "group,pool,share\npike,algae,1\n"}, 'no detritus group "algae"'),
        (
            STANZAS | {"groups": GROUPS + "    young pike,,1,2,,,\n"},
            "2 stanzas of pike have a biomass",
        ),
        (STANZAS | {"stanzas": STANZAS["stanzas"].replace(",0", ",1")}, "must start at 0"),
        (STANZAS | {"spawning_deaths": "species,age_months,share\npike,20,1\n"}, "no fish of any"),
        (STANZAS | {"forcing": FORCING + "stocking,pike,,2\n"}, "needs a stocking_age_months"),
        ({"forcing": FORCING + "efort,nets,,2\n"}, 'Did you mean "effort"'),
        ({"forcing": FORCING + "effort,,,2\n"}, "is empty, expected the fleet"),
        ({"forcing": FORCING + "production,pike,,2\n"}, "no producer or detritus group"),
        ({"forcing": FORCING + "search_rate,pike,algae,2\n"}, "pike does not eat algae"),
        ({"forcing": FORCING + "catch,pike,roach,2\n"}, "catch takes no prey"),
        ({"arrivals": "group,year\npike,0\n"}, "is before the run starts"),
        (
            {"observations": "series,group,year,value\na,pike,1,1\na,roach,2,1\n"},
            "same throughout a",
        ),
        ({"keys": "effort.net = 2"}, 'effort.net: there is no fleet "net". Did you mean "nets"'),
        ({"keys": "years = [2010, 2000]"}, "expected up to 1,000 years"),
    ],
)
def test_faults_are_named(tmp_path, tables, message):
    assert message in refusal(reservoir(tmp_path, **tables))


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        ({"groups": GROUPS.replace("0.5,3,,", "0.5,3,0.9,")}, "pike give another ee"),
        ({"forcing": "driver,target,year,value\neffort,nets,1990,2\n"}, "covers the years 1-10"),
        ({"vulnerabilities": "predator,prey,vulnerability\npike,mud,3\n"}, "no such link"),
        (
            {"keys": "effort.nets = 2", "forcing": FORCING + "catch,roach,,1\n"},
            "does not act on roach",
        ),
    ],
)
def test_input_without_effect_gets_a_warning(tmp_path, tables, message):
    (warning,) = run(tmp_path, **tables).warnings
    assert message in warning


def test_a_web_needs_no_fleet_or_detritus(tmp_path):
    groups = "group,type,biomass,pb,qb\nsnail,,1,1,5\nweed,producer,10,2,\n"
    result = run(tmp_path, groups=groups, diet="predator,prey,share\nsnail,weed,1\n", catch=None)
    result.save(tmp_path / "out")
    assert "over 10 years no group changes" in result.answer
