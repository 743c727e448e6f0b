"""Against an independent prototype of the model of Szalai (2003, ch. 2)."""

import numpy as np
import pytest

import piscivore
from piscivore.assessment.prey.likelihood import PreyModel
from piscivore.fitting.objective import Objective

from support import published
from three_prey import plan_of

pytestmark = pytest.mark.slow

OBJECTIVE = 2078.7716
NAMES = {
    "gamma": "search_rate",
    "q_yoy": "catchability:acoustic_alewife_0",
    "q_adult": "catchability:acoustic_alewife_1+",
    "q_bloater": "catchability:acoustic_bloater",
    "q_trawl": "catchability:trawl_alewife_0:1991+",
    "s67": "die_off_survival:alewife:1967",
}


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
    return piscivore.run("michigan-prey", {"fit.jitters": 1})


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
