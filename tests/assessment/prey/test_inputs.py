"""Bad input is refused with its place and cause, before JAX is loaded."""

import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

from piscivore.fitting.verdicts import sampling_checks

import three_prey as lake
from support import refusal

FRAMES = lake.tables(seed=2)


def cell(table, row, column, value):
    frame = FRAMES[table].astype(object)
    frame.loc[row, column] = value
    return {table: frame}


def without(table, rows):
    return {table: FRAMES[table].query(f"not ({rows})")}


@pytest.mark.parametrize(
    ("changed", "words"),
    [
        (cell("indices", 3, "index", 0), "indices.csv, row 5, column index: is 0 for cisco_1, but"),
        (cell("total_consumption", 1, "consumption_kg", 0), "row 3, column consumption_kg: is 0"),
        (cell("diet", 0, "share", 0.01), "diet.csv, rows 2-5: shares for 2001 add to"),
        (cell("diet", 0, "share", 0), "Pool rare prey in diet_groups"),
        (cell("diet", 0, "group", "chad"), 'Did you mean "shad"?'),
        (without("diet", "group == 'goby'"), "2001 has no share for goby"),
        (cell("indices", 0, "log_se", ""), "row 2, column log_se: is empty"),
        (cell("indices", 0, "survey", "sonnar"), '"sonnar" is not in the surveys table'),
        (cell("indices", 0, "biomass_kg", 5), "shad_0 has both an index and a biomass"),
        (without("indices", "survey == 'sonar'"), "sonar has no indices"),
        (cell("surveys", 0, "age", 9), "shad_0 covers no age"),
        (cell("surveys", 0, "reference_year", 1990), "1990 is outside years"),
        (cell("surveys", 0, "reference_year", 2003), "in its reference year, expected 1"),
        (cell("predators", 0, "feeding", "type 3"), 'column feeding: is "type 3"'),
        (cell("prey", 0, "last_age", 0), "expected an age above the first age"),
        (cell("prey", 0, "stock_measure", "eggs"), "fecundity: has no row for shad"),
        (cell("prey", 0, "mature_age", 7), "column mature_age: is above the last age"),
        (cell("other_prey", 0, "prey", "shad"), "shad is also in the prey table"),
        (cell("predator_consumption", 0, "age", 5), "pike has no age 5"),
        (cell("predator_numbers", 0, "number", 0), "no such predator feeds then"),
        (without("predator_numbers", "year == 2005"), "has no row for pike, year 2005, age 1-2"),
        (without("overlap", "prey == 'perch'"), "has no row for pike and perch"),
        (without("length_weight", "population == 'pike'"), "pike has no length"),
        (without("sizes", "population == 'shad' and age == 1"), "has no row for shad, age 1"),
        ({"bounds": "parameter,start\nrecruit,5\n"}, 'Did you mean "recruits"?'),
        ({"bounds": "parameter,lower\nsearch_rate,0\n"}, "expected a start and bounds above 0"),
        ({"bounds": "parameter,start,upper\nsearch_rate,2,1\n"}, "expected lower ≤ start ≤ upper"),
        ({"diet_groups": "group,prey,age\na,shad,0-1\nb,shad,1+\n"}, "is given more than once"),
        (
            without("indices", "year > 2001") | {"predator_consumption": None},
            "26 indices and consumptions cannot determine 66 parameters",
        ),
    ],
)
def test_bad_tables(tmp_path, changed, words):
    assert words in refusal(lake.written(tmp_path, FRAMES | changed))


@pytest.mark.parametrize(
    ("overrides", "words"),
    [
        ({"fit.profiles": ["serch_rate"]}, 'Did you mean "search_rate"?'),
        ({"fit.peels": 14}, "fit.peels must leave at least 3 years"),
        ({"years": [2001, 2002]}, "years must run forwards"),
        ({"ricker_years": [1990, 2005]}, "lie within 2001-2015"),
    ],
)
def test_bad_settings(tmp_path, overrides, words):
    assert words in refusal(lake.written(tmp_path, FRAMES), overrides)


def test_the_longer_name_prevails_in_bounds(tmp_path):
    bounds = "parameter,start,upper\nRecruits: Shad: 2003,7e6,\nrecruits,5e6,1e9\n"
    space = lake.plan_of(lake.written(tmp_path, FRAMES | {"bounds": bounds})).space
    at = [space.names.index(f"recruits:shad:{year}") for year in (2003, 2004)]
    np.testing.assert_allclose(np.exp([space.start[at], space.upper[at]]), [[7e6, 5e6], [1e9, 1e9]])


@pytest.mark.parametrize(
    ("measure", "each"), [("number", [0, 0, 1]), ("biomass", [0, 0, 0.03]), ("eggs", [0, 0, 900])]
)
def test_the_stock_measure_is_the_users(tmp_path, measure, each):
    prey = FRAMES["prey"].assign(mature_age=2, stock_measure=[measure, "", ""])
    changed = {"prey": prey, "fecundity": "prey,age,eggs\nshad,2,900\n"}
    stock = lake.plan_of(lake.written(tmp_path, FRAMES | changed)).lake.stocks[0]
    assert stock.spawning[0].tolist() == each


@pytest.mark.parametrize(
    ("r_hat", "size", "divergences", "verdicts"),
    [
        (1.005, 500, 0, ["pass", "pass"]),
        (1.02, 500, 3, ["warn", "warn"]),
        (1.0, 300, 0, ["warn", "pass"]),
        (1.06, 500, 60, ["fail", "fail"]),
        (np.nan, np.nan, 0, ["fail", "pass"]),
    ],
)
def test_verdicts_on_the_draws(r_hat, size, divergences, verdicts):
    table = pd.DataFrame({"parameter": ["a", "b"], "r_hat": [1, r_hat], "ess_bulk": [900, size]})
    assert [each.verdict for each in sampling_checks(table, divergences, 1000)] == verdicts


@pytest.mark.slow
def test_only_a_fit_loads_jax():
    script = (
        "import sys; from piscivore.cli import main; from piscivore.analyses.registry import *\n"
        "import piscivore.assessment\n"
        "[analysis_named(name) for name in ANALYSES]\n"
        "sys.exit(main(['check', 'michigan-prey']) or 'jax' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", script], check=False).returncode == 0
