"""Cells that move with a changed one."""

import numpy as np
import pandas as pd
import pytest

import piscivore

from reservoir import DEMAND, demand, energetics
from support import refusal
from uncertain import drawn, eaten, entries, numbers

THREE = """
    population,age,prey,share
    striped bass,all,shad,0.5
    striped bass,1,crayfish,0.3
    striped bass,1,perch,0.2
    striped bass,2+,crayfish,0.1
    striped bass,2+,perch,0.4
    blue catfish,all,shad,1
"""
SHARE = 'table = "diet", column = "share", where = { population = "striped bass", '
WEIGHTS = """
    population,age,weight_kg,end_weight_kg
    striped bass,1,0.2,0.9
    striped bass,2,1.0,2.2
    striped bass,3,2.5,3
    blue catfish,2,0.5,
    blue catfish,3,1.5,1.9
"""


def scenario(*changes):
    return f"[scenarios.new]\nchanges = [{', '.join(f'{{ {change} }}' for change in changes)}]\n"


def shares(result, year=2034):
    rows = result.tables["consumption"].query("scenario == 'new' and population == 'striped bass'")
    rows = rows[(rows["year"] == year) & (rows["age"] < 3)]
    wide = rows.pivot_table("consumption_kg", "age", "prey")[["shad", "crayfish", "perch"]]
    return wide.div(wide.sum(axis=1), axis=0).to_numpy()


def test_one_share_is_changed_and_the_others_keep_their_proportions(tmp_path):
    rest = scenario(SHARE + 'prey = "shad", year.from = 2033 }, to = 0.25')
    result = piscivore.run(demand(tmp_path, rest, diet=THREE))
    np.testing.assert_allclose(shares(result), [[0.25, 0.45, 0.3], [0.25, 0.15, 0.6]])
    np.testing.assert_allclose(shares(result, 2032), [[0.5, 0.3, 0.2], [0.5, 0.1, 0.4]])


def test_changes_that_make_up_for_each_other_leave_the_rest(tmp_path):
    rest = scenario(SHARE + 'prey = "shad" }, plus = -0.1', SHARE + 'prey = "perch" }, plus = 0.1')
    result = piscivore.run(demand(tmp_path, rest, diet=THREE))
    np.testing.assert_allclose(shares(result), [[0.4, 0.3, 0.3], [0.4, 0.1, 0.5]])


def test_several_changes_that_add_up_but_for_rounding_are_taken_as_typed(tmp_path):
    rest = scenario(SHARE + 'prey = "shad" }, to = 0.41', SHARE + 'prey = "perch" }, plus = 0.1')
    result = piscivore.run(demand(tmp_path, rest, diet=THREE))
    np.testing.assert_allclose(shares(result) * 1.01, [[0.41, 0.3, 0.3], [0.41, 0.1, 0.5]])


def test_one_small_change_is_not_taken_for_rounding(tmp_path):
    rest = scenario(SHARE + 'prey = "shad" }, to = 0.51')
    np.testing.assert_allclose(
        shares(piscivore.run(demand(tmp_path, rest, diet=THREE)))[:, 0], 0.51
    )


def test_a_share_that_nothing_can_make_up_for_is_refused(tmp_path):
    rest = scenario('table = "diet", column = "share", where.prey = "shad", times = 0.5')
    assert "shares for blue catfish add to 0.5" in refusal(demand(tmp_path, rest, diet=THREE))


def test_a_share_of_a_diet_by_day_is_changed_as_if_it_had_been_typed(tmp_path):
    diet = "day,shad,crayfish\n1,{},{}\n365,{},{}\n".format
    rest = scenario('table = "diet", column = "share", where.prey = "shad", times = 0.5')
    changed = piscivore.run(energetics(tmp_path / "a", rest, diet=diet(0.8, 0.2, 0.4, 0.6)))
    typed = piscivore.run(energetics(tmp_path / "b", diet=diet(0.4, 0.6, 0.2, 0.8)))
    assert changed.tables["runs"]["p"][1] == pytest.approx(typed.tables["runs"]["p"][0], 1e-10)


def test_a_drawn_share_takes_from_the_others(tmp_path):
    entry = (
        'name = "S"\ntable = "diet"\ncolumn = "share"\ntimes.uniform = { low = 0.5, high = 1.5 }\n'
    )
    entry += 'where = { population = "blue catfish", prey = "shad" }'
    result = drawn(demand(tmp_path, entries(entry)), 32)
    catfish = result.tables["summary"].set_index("population")["consumption_kg"]["blue catfish"]
    crayfish = result.tables["intervals"].query("group == 'crayfish'").iloc[0]
    expected = crayfish["estimate"] + catfish * 0.25 * (1 - numbers(result, "S"))
    assert crayfish[["q05", "q95"]].tolist() == pytest.approx(
        expected.quantile([0.05, 0.95]).tolist()
    )
    assert np.ptp(eaten(result)) < 1e-9 * eaten(result).mean()


def test_heavier_fish_eat_in_proportion_only_if_their_end_weights_move_too(tmp_path):
    heavier = 'table = "weights", column = "weight_kg", times = 1.1'
    also = 'also = ["end_weight_kg", "pulse_weight_kg"]'
    rest = scenario(f"{heavier}, {also}") + f"[scenarios.alone]\nchanges = [{{ {heavier} }}]\n"
    rest += entries(
        f'name = "W"\ntable = "weights"\ncolumn = "weight_kg"\n{also}\ntimes.normal.cv = 0.1'
    )
    result = drawn(demand(tmp_path, rest, weights=WEIGHTS), 32)
    totals = result.tables["summary"].groupby("scenario")["consumption_kg"].sum()
    assert totals["alone"] < totals["baseline"] == pytest.approx(totals["new"] / 1.1)
    pd.testing.assert_series_equal(eaten(result), totals["baseline"] * numbers(result, "W"))


@pytest.mark.parametrize(
    "also, message", [("end_weight", 'Did you mean "end_weight_kg"?'), ("age", "age is not one")]
)
def test_also_takes_other_columns_of_numbers(tmp_path, also, message):
    rest = scenario(f'table = "weights", column = "weight_kg", times = 1.1, also = ["{also}"]')
    assert message in refusal(demand(tmp_path, rest, weights=DEMAND["weights"]))
