"""Bad input is refused, with its place and its cause."""

import pytest

from stocked_lake import RULES, TABLES, reservoir
from support import refusal


def swapped(table, old, new):
    assert old in TABLES[table]
    return {table: TABLES[table].replace(old, new)}


def rule(cells):
    return {"rules": f"{RULES}by_weight,{cells}\n"}


NO_SEARCH_RATE = swapped("parameters", "search_rate,8e-8,2e-8,lognormal\n", "")
FAULTS = [
    (rule("walleye,length,1,0.5,,2,,,"), "rules.csv, row 2", "length", "prey_biomass"),
    (rule("walleye,weight,1,0.5,,,,,"), "rules.csv, row 2", "needs the age to watch"),
    (rule("walleye,weight,1,0.5,,7,,,"), "walleye has no age 7"),
    (rule("walleye,prey_biomass,1,0.5,,2,,,"), "means nothing to a rule that watches prey_biomass"),
    (rule("walleye,prey_biomass,1,0.5,,,,goby,"), "is not in the prey table. It is held constant"),
    (rule("catfish,weight,1,0.5,,3,,,"), "is not a simulated predator"),
    (rule("walleye,weight,1,0.5,0,2,,,"), "rules.csv, row 2", "lag"),
    (swapped("rules", "by_weight", "by_wieght"), "not in the policies table", "by_weight"),
    (NO_SEARCH_RATE, "parameters.csv", "lacks search_rate"),
    (NO_SEARCH_RATE | {"draws": "draw,catchability\n1,0.5\n"}, "draws.csv", "lacks search_rate"),
    ({"draws": "draw,search_rate\n1,1e-7\n"}, "gives search_rate, and so does draws"),
    (NO_SEARCH_RATE | {"draws": "draw,search_rate\n1,-1e-7\n"}, "no draw in which every"),
    (swapped("parameters", "persistence,0.6,,\n", ""), "lacks persistence", "episode_draws"),
    (swapped("parameters", "beta:cisco,2e-6", "beta:cisco,-2e-6"), "cannot be negative"),
    (swapped("parameters", "beta:cisco", "beta:sisco"), "the model has no parameter"),
    (swapped("correlations", "0.6", "1"), "cannot all hold at once"),
    (swapped("policies", "ramp,2035+", "ramp,2036+"), "policies.csv", "ramp", "2035"),
    (swapped("limits", "prey_biomass_kg", "plankton"), "limits.csv, row 2", "this lake has no"),
    (swapped("limits", ",,5", ",,25"), "never crossed"),
    (swapped("mortality", "cisco,0.3\n", ""), "mortality.csv", "cisco"),
    (swapped("growth", "walleye,3", "walleye,2"), "also in growth_grid"),
    (swapped("growth_grid", "2,4.0,0.5,", "2,4.5,0.5,"), "needs every pair"),
    (swapped("growth_grid", ",1.0,", ",0.9,"), "has p from 0 to 0.9"),
]


@pytest.mark.parametrize("fault", FAULTS, ids=lambda fault: fault[-1])
def test_a_faulty_table_is_refused(tmp_path, fault):
    message = refusal(reservoir(tmp_path, **fault[0]))
    assert [words for words in fault[1:] if words not in message] == [], message


SEARCH = {"policy": "steady", "thresholds": [1], "cuts": [1], "limit": "sickness", "most_risk": 1}


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"predator": "catfish"}, "is not simulated"),
        ({"episodes.age": 9}, "walleye has no age 9"),
        ({"episodes.models": {"threshold": 0}}, "at least one model"),
        ({"biomass_classes_kg": [2, 1]}, "lower bound first"),
        ({"trials": 10_000_000}, "more than memory holds"),
        ({"search": SEARCH}, "steady has 0 rules"),
        ({"search": SEARCH | {"policy": "by_weight", "limit": "x"}}, "not in the limits table"),
    ],
)
def test_a_faulty_setting_is_refused(tmp_path, settings, words):
    assert words in refusal(reservoir(tmp_path), settings)
