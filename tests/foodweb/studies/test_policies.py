"""Harvest policies, against plain runs that do the same."""

import numpy as np
import pytest

from piscivore.foodweb.policies import pareto_optimal

import support
from webs import CATCH, by_group, reservoir, run

KEYS = "years = 4\npolicy = { years = 12, mean_years = 3 %s }"
# The nets take pike as bycatch, at an F of 0.1 beside the anglers' 0.25.
MIXED = CATCH + "    nets,pike,0,0.1\n"
HEAD, LIMITS = "policy,fleet,group,multiplier\n", "policy,fleet,group,measure,multiplier\n"
FORCING = "driver,target,year,value\n"


def means(folder, keys="", **tables):
    result = run(folder / "policies", KEYS % keys, **{"catch": MIXED} | tables)
    return result, result.tables["policy_means"].set_index(["policy", "group"])


def plainly(folder, forcing, column="biomass"):
    result = run(folder / "plain", "years = 16", catch=MIXED, forcing=FORCING + forcing)
    return by_group(result, "annual", column).iloc[-3:].mean().tolist()


def test_a_policy_multiplies_the_last_years_effort(tmp_path):
    forcing = FORCING + "effort,nets,3 to 4,1.5"
    _, found = means(tmp_path, policies=HEAD + "more,nets,,2", forcing=forcing)
    for column in ("biomass", "catch"):
        expected = plainly(tmp_path, "effort,nets,3 to 4,1.5\neffort,nets,5+,3", column)
        assert found[column]["more"].tolist() == pytest.approx(expected, rel=1e-9)


@pytest.mark.parametrize(
    ("forcing", "usual"),
    [
        (None, 0.35),
        ("fishing_mortality,pike,1 to 4,0.14", 0.14),
        ("total_mortality,pike,4,0.6", 0.45),
    ],
)
def test_bycatch_is_cut_by_fleet_even_where_fishing_was_forced(tmp_path, forcing, usual):
    policies = HEAD + "grids,nets,pike,0.5\ngrids,nets,,1.2"
    _, found = means(tmp_path, policies=policies, forcing=forcing and FORCING + forcing)
    fishing = found["fishing_per_yr"]
    assert fishing["status quo", "pike"] == pytest.approx(usual)
    assert fishing["grids", "pike"] == pytest.approx(usual * (0.25 + 0.1 * 0.6) / 0.35)
    assert fishing["grids", "roach"] == pytest.approx(1.2 / 8)


def test_future_production_is_a_quantile_of_the_past(tmp_path):
    past = "".join(f"production,algae,{at},{at / 4 + 0.5}\n" for at in range(1, 5))
    tables = {"policies": HEAD + "same,,,1", "forcing": FORCING + past}
    _, found = means(tmp_path, ", production_quantile = 0.25", **tables)
    expected = plainly(tmp_path, past + "production,algae,5+,0.9375")
    assert found["biomass"]["same"].tolist() == pytest.approx(expected, rel=1e-9)


def test_effort_rises_until_a_limit_binds(tmp_path):
    limits = (
        "rate,nets,pike,fishing_mortality,1\nmass,nets,pike,catch,0.3\nnever,nets,pike,catch,50"
    )
    policies = HEAD + "rate,nets,pike,0.25\nmass,nets,pike,0.25"
    result, found = means(tmp_path, policies=policies, bycatch_limits=LIMITS + limits)
    efforts = result.tables["trade_offs"].groupby("policy")["effort"].first()
    assert efforts["rate"] == pytest.approx(4, rel=1e-5)
    bycatch = 0.1 * 0.25 * efforts["mass"] * found["biomass"]["mass", "pike"]
    assert bycatch == pytest.approx(0.3 * 0.1, rel=1e-5)
    (warning,) = result.warnings
    assert "no limit of never binds" in warning


def test_indirect_effects(tmp_path):
    result, found = means(tmp_path, ', indirect = ["pike", "roach"]')
    effects = result.tables["indirect_effects"].set_index(["fished", "multiplier", "group"])
    roach = plainly(tmp_path, "fishing_mortality,pike,5+,0.525")[1]
    expected = 100 * (roach / found["biomass"]["status quo", "roach"] - 1)
    assert expected > 0
    # A forced F leaves the discards that reach the mud as they were.
    assert effects["change_percent"]["pike", 1.5, "roach"] == pytest.approx(expected, rel=1e-3)


def test_a_policy_that_cannot_act_gets_a_warning(tmp_path):
    result, _ = means(tmp_path, policies=HEAD + "a,nets,,2", forcing=FORCING + "biomass,roach,4,8")
    assert "policies do not act on roach" in result.warnings[0]


def test_which_policies_are_beaten():
    scores = np.array([[1, 1], [2, 0.999], [0, 3], [2, 0.5], [2.001, 1], [np.nan, np.nan]])
    assert pareto_optimal(scores).tolist() == [False, True, True, False, True, False]


@pytest.mark.parametrize(
    ("keys", "tables", "message"),
    [
        ("", {"policies": HEAD + "a,anglers,roach,2"}, "row 2: the catch table has no such catch"),
        ("", {"policies": HEAD + "a,trawl,,2"}, 'there is no fleet "trawl"'),
        ("", {"policies": HEAD + "Status quo,nets,,2"}, "is always run"),
        ("", {"bycatch_limits": LIMITS + "a,nets,pike,catch,1"}, "these fleets catches it"),
        (', catch = ["algae"]', {"policies": HEAD + "a,nets,,2"}, "nothing catches algae"),
        (', indirect = ["pike"]', {}, "expected two or more"),
        ("", {}, "policy: needs the table policies"),
    ],
)
def test_refusals(tmp_path, keys, tables, message):
    assert message in support.refusal(reservoir(tmp_path, KEYS % keys, **tables))
