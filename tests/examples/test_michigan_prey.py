"""Against Szalai (2003, ch. 2), and an independent prototype of her model."""

import numpy as np
import pytest

import piscivore
from piscivore.assessment.fitting.objective import Objective
from piscivore.assessment.prey.model import PreyModel

from support import published
from three_prey import plan_of

OBJECTIVE = 2078.7716
NAMES = {
    "gamma": "search_rate",
    "q_yoy": "catchability:acoustic_alewife_0",
    "q_adult": "catchability:acoustic_alewife_1+",
    "q_bloater": "catchability:acoustic_bloater",
    "q_trawl": "catchability:trawl_alewife_0:1991+",
    "s67": "die_off_survival:alewife:1967",
}
TABLE_6 = published("szalai2003/posterior").set_index("parameter")


@pytest.fixture(scope="module")
def plan():
    return plan_of("michigan-prey")


@pytest.fixture(scope="module")
def objective(plan):
    return Objective.of(PreyModel(plan.lake, plan.design).objective, plan.observed)


@pytest.fixture(scope="module")
def reference(plan):
    values = {}
    for name, at, value in published("szalai2003/prototype_mode").itertuples(index=False):
        kind, _, prey = name.removeprefix("ln_").partition("_")
        family = {"recruits": "recruits", "n1962": "initial_number"}.get(kind)
        values[f"{family}:{prey}:{at:.0f}" if family else NAMES[name.removeprefix("ln_")]] = value
    return np.array([values[name] for name in plan.space.names])


@pytest.fixture(scope="module")
def result():
    fit = {"sample": True, "warmup": 300, "draws": 700, "jitters": 1}
    return piscivore.run("michigan-prey", {"fit": fit})


@pytest.fixture(scope="module")
def means(result):
    """In the thesis's terms: its stocks are in units of 1e10, and its recruits of 1e9."""
    draws = result.tables["draws"].pivot(index="draw", columns="parameter", values="value")
    found = {ours: draws[name] for ours, name in NAMES.items()}
    found["s67"] = np.log(found["s67"])
    found["ln_alpha_alewife"] = draws["ricker_ln_alpha:alewife"] + np.log(10)
    found["beta_alewife"] = draws["ricker_beta:alewife"] * 1e10
    found |= {f"var_r_{prey}": draws[f"ricker_variance:{prey}"] for prey in ("alewife", "bloater")}
    return {name: each.mean() for name, each in found.items()}


def test_the_objective_at_the_prototypes_mode(objective, reference):
    assert objective(reference)[0] == pytest.approx(OBJECTIVE, abs=1e-3)


def test_gradients_match_finite_differences(objective, reference):
    point = reference + np.random.default_rng(0).normal(0, 0.05, len(reference))
    steps = 1e-5 * np.eye(len(point))
    slopes = [(objective(point + e)[0] - objective(point - e)[0]) / 2e-5 for e in steps]
    # Rounding in an objective of 2,000 leaves about 1e-7 in a difference.
    np.testing.assert_allclose(objective(point)[1], slopes, rtol=1e-6, atol=1e-6)


def test_every_search_reaches_that_objective_or_lower(result, plan, objective):
    assert objective(plan.space.start)[0] > OBJECTIVE + 100
    assert result.tables["jitters"]["objective"].lt(OBJECTIVE + 1e-3).all()
    parameters = result.tables["parameters"].set_index("parameter")
    assert parameters.loc["search_rate", "estimate"] == pytest.approx(1.61e-6, rel=0.02)


def test_parameters_on_a_bound_are_a_warning(result):
    assert result.ok
    parameters = result.tables["parameters"].query("status == 'on bound'")
    assert list(parameters["parameter"]) == [NAMES["q_yoy"], NAMES["s67"]]
    assert any(NAMES["s67"] in each and "On a bound" in each for each in result.warnings)


def test_posterior_means_of_table_6(means):
    # Between readings of the thesis's iteration, these two move by about this much.
    assert means["gamma"] == pytest.approx(TABLE_6.loc["gamma", "mean"], rel=0.10)
    assert means["q_adult"] == pytest.approx(TABLE_6.loc["q_adult", "mean"], rel=0.15)
    outside = [
        name
        for name, mean in means.items()
        if not TABLE_6.loc[name, "interval_low"] < mean < TABLE_6.loc[name, "interval_high"]
    ]
    assert outside == ["q_trawl"]  # which the example lists as not reproduced
    assert means["q_trawl"] < 0.1


def test_the_chinook_ration_and_bloater_predation(result):
    rows = result.tables["rations"].query("predator == 'chinook' and age == 3")
    ration = rows.set_index("year")["share_of_maximum"]
    # The text reads these off a figure.
    assert ration.idxmin() == 1986
    assert ration[1986] == pytest.approx(0.31, abs=0.03)
    assert ration.loc[1990:].mean() == pytest.approx(0.5, abs=0.03)
    assert ration.loc[:1972].min() > 0.9
    assert result.tables["cohorts"].query("prey == 'bloater'")["predation_per_yr"].max() < 0.24


def test_predator_lengths_of_table_11(plan):
    fish, printed = plan.lake.predators, published("szalai2003/predator_lengths")
    lengths = dict(zip(zip(fish.populations, fish.ages, strict=True), fish.length[-1], strict=True))
    ours = [lengths[row.species, row.age] for row in printed.itertuples()]
    np.testing.assert_allclose(ours, printed["length_mm"], atol=0.1)  # as printed
