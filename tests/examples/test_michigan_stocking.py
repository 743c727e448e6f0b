"""Szalai (2003), ch. 3. The tolerances allow for the inputs that the thesis does not print."""

import numpy as np
import pytest

import piscivore

from stocked_lake import metrics
from support import published

HARVEST = "cumulative_harvest"


def thesis(name):
    rows = published(f"szalai2003/{name}")
    return rows.pivot(index="scenario", columns="policy", values=f"{HARVEST}_thousands")


def percent_of_status_quo(harvest):
    return 100 * harvest.div(harvest["SQ"], axis=0)


@pytest.fixture(scope="module")
def result():
    return piscivore.run("michigan-stocking")


@pytest.fixture(scope="module")
def harvest(result):
    rows = result.tables["policies"].query("metric == @HARVEST")
    return rows.pivot(index="scenario", columns="policy", values="mean")


def test_each_policy_is_within_3_percent_of_the_prototype_relative_to_the_status_quo(harvest):
    ours, theirs = map(percent_of_status_quo, (harvest, thesis("prototype_stocking")))
    assert ours.shape == (12, 8)
    np.testing.assert_allclose(ours, theirs.loc[ours.index, ours.columns], rtol=0.03)


@pytest.mark.parametrize(
    ("policy", "points"),
    [("R25", 3), ("R50", 5), ("F1", 4), ("F3", 4), ("DLT", 10), ("F1LT", 10), ("F3LT", 10)],
)
def test_the_policy_ratios_of_table_14(harvest, policy, points):
    ours, hers = (percent_of_status_quo(e).loc["baseline"] for e in (harvest, thesis("harvest")))
    assert ours[policy] == pytest.approx(hers[policy], abs=points)


def test_the_ranking(harvest):
    own = harvest.loc["baseline"].sort_values(ascending=False)
    assert set(own.index[:3]) == {"SQ", "F1", "F3"}
    assert own.index[-1] == "R50"
    assert (own[["DLT", "F1LT", "F3LT"]].to_numpy() < own[["SQ", "F1", "F3"]].to_numpy()).all()


def test_the_order_of_the_mortality_models_and_the_direction_of_other_scenarios(harvest):
    ours, hers = (100 * e["SQ"] / e["SQ"]["baseline"] for e in (harvest, thesis("harvest")))
    assert ours["M1"] < 100 < ours["M2"] < ours["M3"]
    np.testing.assert_allclose(ours[["M1", "M2", "M3"]], hers[["M1", "M2", "M3"]], atol=6)
    assert ours["FH"] < 100 < min(ours["FL"], ours["SR"])


def test_prey_biomass_and_episodes_of_tables_17_and_18(result):
    ours, chosen = metrics(result), "scenario == 'baseline'"
    classes = [f"share_of_years_prey_{each}" for each in ("low", "moderate", "high")]
    hers = published("szalai2003/alewife_biomass").query(f"{chosen} and policy == 'SQ'")
    np.testing.assert_allclose(100 * ours.loc["SQ", classes], hers["years_percent"], atol=16)
    hers = published("szalai2003/episode_duration").query(chosen).set_index("policy")["mean_yr"]
    np.testing.assert_allclose(ours["episode_length_yr"][hers.index], hers, atol=3)
    assert ours["episode_length_yr"]["F1"] < ours["episode_length_yr"]["SQ"]


def test_the_simplified_model_of_table_16(harvest):
    ours = metrics(piscivore.run("michigan-stocking", {"simplified": True, "scenarios": {}}))[
        HARVEST
    ]
    hers = percent_of_status_quo(thesis("harvest_simplified")).loc["baseline"]
    assert ours["SQ"] > harvest.loc["baseline", "SQ"]
    np.testing.assert_allclose(100 * ours[hers.index] / ours["SQ"], hers, atol=7)


def test_the_report_says_what_is_not_reproduced_and_what_is_tuned(result, tmp_path):
    result.save(tmp_path / "out")
    page = (tmp_path / "out" / "report.html").read_text("utf-8")
    assert "Absolute harvest cannot be reproduced" in page
    assert "DA, DB, DC and DD cannot be reproduced" in page
    assert 'class="verdict tuned"' in page
    assert result.ok
    assert not result.warnings
