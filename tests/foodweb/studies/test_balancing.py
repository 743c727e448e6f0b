"""Automatic balancing, and webs drawn from the confidences."""

import numpy as np
import pytest
from scipy.stats import truncnorm

import piscivore

import support
from webs import GROUPS, balanced, reservoir, run

# Pike eat 2.7 of roach and nets take 1, so the roach's EE is 3.7 / (2 x 1.2).
SHORT = GROUPS.replace("roach,consumer,8", "roach,consumer,2")
EE = 3.7 / 2.4
ALL = "input,factor\nbiomass,2\npb,1.5\nqb,1.5\ndiet,3\n"


def balance(folder, confidence, trust="neither", keys="years = 0", **tables):
    keys += f'\nbalancing.trust = "{trust}"'
    return run(folder, keys, **{"groups": SHORT, "confidence": confidence} | tables)


def test_the_least_change_has_its_closed_form(tmp_path):
    """With ln B + ln P/B to rise by ln EE, each takes a part that goes with its span squared."""
    changes = balance(tmp_path, "input,group,factor\nbiomass,roach,3\npb,roach,1.5").tables[
        "changes"
    ]
    spans = np.log([3, 1.5]) ** 2
    assert changes["input"].tolist() == ["biomass", "pb"]
    # The search aims 1e-5 inside the limit, and stops at steps of 5e-4.
    assert changes["factor"].tolist() == pytest.approx(EE ** (spans / spans.sum()), rel=1e-3)


@pytest.mark.parametrize("trust", ["consumption", "production", "neither"])
def test_every_change_is_reported_and_links_into_another_study(tmp_path, trust):
    result = balance(tmp_path / "first", ALL, trust)
    assert balanced(result)["ee"].max() == pytest.approx(1, abs=1e-4)
    assert not result.warnings
    entered = run(tmp_path / "entered", "years = 0", groups=SHORT).tables
    groups, diet = entered["groups"].set_index("group"), entered["diet"]
    diet = diet.set_index(["predator", "prey"])
    for row in result.tables["changes"].itertuples():
        frame, key = (groups, (row.group, row.input))
        if row.input == "diet":
            frame, key = diet, ((row.group, row.prey), "share")
        assert frame.at[key] == pytest.approx(row.entered)
        frame.at[key] = row.balanced
    assert np.allclose(diet["share"], result.tables["diet"]["share"])
    assert np.allclose(diet.groupby("predator")["share"].sum(), 1)
    links = {f"tables.{name}": {"study": "../first", "table": name} for name in ("groups", "diet")}
    linked = balanced(piscivore.run(tmp_path / "entered", links))
    assert np.allclose(linked["ee"], balanced(result)["ee"])
    assert np.allclose(linked["biomass"], groups["biomass"])


def test_a_balanced_web_is_left_alone(tmp_path):
    assert balance(tmp_path, ALL, groups=GROUPS).tables["changes"].empty


def test_an_estimated_biomass_follows(tmp_path):
    groups = SHORT.replace("water fleas,consumer,5,20,80,", "water fleas,consumer,,20,80,0.5")
    ee = balanced(balance(tmp_path, ALL, groups=groups))["ee"]
    assert (ee["roach"], ee["water fleas"]) == pytest.approx((1, 0.5), abs=1e-4)


def test_a_web_that_cannot_balance_says_so(tmp_path):
    result = balance(tmp_path, "input,group,factor\nbiomass,roach,1.2", keys="years = 5")
    assert "cannot be balanced within its confidences" in result.warnings[0]
    assert f"At best, roach has an EE of {EE / 1.2:.3f}" in result.warnings[0]
    assert balanced(result)["biomass"]["roach"] == 2
    assert result.tables["biomass"].empty


def test_draws_follow_the_confidence_cut_off_by_balance(tmp_path):
    keys = "years = 1\nbalancing.draws = 800"
    result = balance(tmp_path, "input,group,factor\nbiomass,roach,3", keys=keys)
    bands = result.tables["bands"].set_index(["measure", "group"])[["q05", "q50", "q95"]]
    sd = np.log(3) / 2
    expected = 2 * np.exp(truncnorm(np.log(EE) / sd, 2, scale=sd).ppf([0.05, 0.5, 0.95]))
    # About three standard errors of the upper quantile, from 800 correlated draws.
    assert bands.loc[("biomass", "roach")].tolist() == pytest.approx(expected, rel=0.06)
    assert np.allclose(bands.loc["relative_biomass"], 1), "every drawn web balances and stays put"


@pytest.mark.parametrize(
    ("confidence", "message"),
    [
        (None, "balancing: needs a confidence table"),
        ("input,factor\ncatch,2", 'there is no input "catch"'),
        ("input,group,factor\nqb,algae,2", "row 2: no such qb is entered"),
        ("input,group,prey,factor\npb,pike,roach,2", "is only for diet"),
        ("input,factor\npb,0.2", "expected at least 1"),
    ],
)
def test_refusals(tmp_path, confidence, message):
    study = reservoir(tmp_path, 'balancing.trust = "neither"', confidence=confidence)
    assert message in support.refusal(study)
