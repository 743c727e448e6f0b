from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy.stats import multivariate_normal

import piscivore
from piscivore.assessment.mortality_growth.likelihood import link_at, objective
from piscivore.assessment.mortality_growth.year_effects import (
    MortalityGrowthLink,
    YearEffects,
    next_ln_effect,
)
from piscivore.numerics.jax_setup import compiled

from support import refusal, study

EXAMPLE = Path(piscivore.__file__).parent / "examples" / "michigan-chinook" / "mortality.toml"
KEYS = 'format = 1\nanalysis = "mortality_growth"\n'
TRUTH = MortalityGrowthLink(1.0, 0.6, 4.0, 0.25)


def pike(count=60, link=TRUTH):
    """A lake of its own: year effects from 1950, and the weights that gave them."""
    random = np.random.default_rng(1)
    weights = 2 * np.exp(random.normal(0, 0.2, count))
    effects = [-4.0]
    for weight in weights[1:]:
        effects.append(next_ln_effect(link, effects[-1], np.log(weight), random.normal()))
    years = 1950 + np.arange(count)
    return (
        pd.DataFrame({"year": years, "ln_effect": effects}),
        pd.DataFrame({"year": years + 1, "weight_kg": weights}),
    )


def written(folder, effects, weights, keys="", rest="", **more):
    texts = {"year_effects": effects.to_csv(index=False), "weights": weights.to_csv(index=False)}
    return study(folder, KEYS + keys, rest, **texts, **more)


def estimates(result, column="estimate"):
    return result.tables["parameters"].set_index("parameter")[column]


def said(result):
    return " ".join(map(str, result.warnings))


@pytest.fixture(scope="module")
def example():
    return piscivore.run(EXAMPLE, {"fit.sample": False})


def test_one_year_by_hand_in_numpy_and_jax():
    expected = 1 + 0.6 * -2 - 4 * np.log(3) + 0.5 * 1.5
    assert next_ln_effect(TRUTH, -2, np.log(3), 1.5) == pytest.approx(expected)
    assert compiled(next_ln_effect)(TRUTH, -2.0, np.log(3.0), 1.5) == pytest.approx(expected)


def test_the_example_does_not_claim_an_effect_of_growth(example):
    assert "do not establish an effect of growth" in example.answer


def test_process_error_is_least_squares(tmp_path):
    effects, weights = pike()
    result = piscivore.run(written(tmp_path, effects, weights))
    y = effects["ln_effect"].to_numpy()
    design = np.column_stack([np.ones(59), y[:-1], -np.log(weights["weight_kg"][1:])])
    line, squares = np.linalg.lstsq(design, y[1:])[:2]
    errors = np.sqrt(np.diag(np.linalg.inv(design.T @ design)) * squares / 59)
    names = list(MortalityGrowthLink._fields)
    assert estimates(result)[names].tolist() == pytest.approx([*line, squares[0] / 59], rel=1e-3)
    assert estimates(result, "se")[names[:3]].tolist() == pytest.approx(errors, rel=1e-3)
    assert "The data support an effect of growth" in result.answer
    assert result.warnings == []


@pytest.mark.parametrize("process", [0.0, 1.0])
def test_the_filter_is_the_joint_density_with_gaps_and_errors(process):
    random = np.random.default_rng(2)
    y, error, ln_weight = random.normal(size=8), random.uniform(0, 1, 8), random.normal(size=8)
    seen = np.array([1, 1, 0, 1, 1, 0, 0, 1.0])
    series = YearEffects(y, seen, error, ln_weight, process, np.array([0.3, 0.5]))
    point = np.array([0.2, -0.4, 0.1, -0.5])
    link = MortalityGrowthLink(*map(float, link_at(point, series)))
    lags = np.subtract.outer(np.arange(8), np.arange(8))
    carry = np.tril(link.persistence ** np.abs(lags))
    mean = carry @ np.append(y[0], link.intercept - link.growth_slope * ln_weight[1:])
    shocks = np.append(error[0] ** 2, np.full(7, link.variance * process))
    spread = carry * shocks @ carry.T + np.diag(error**2 + link.variance * (1 - process))
    used = np.flatnonzero(seen)[1:]
    exact = -multivariate_normal(mean[used], spread[np.ix_(used, used)]).logpdf(y[used])
    assert compiled(objective)(point, series) == pytest.approx(exact, rel=1e-12)


@pytest.mark.parametrize(
    "count",
    [pytest.param(50, marks=pytest.mark.slow), pytest.param(100, marks=pytest.mark.recovery)],
)
@pytest.mark.parametrize("model", ["process_error", "measurement_error"])
def test_simulated_data_give_back_the_parameters(tmp_path, model, count):
    folder = written(tmp_path, *pike(), f'model = "{model}"')
    result = piscivore.run(folder, {"fit.simulations": count, "fit.peels": 2}, workers=1)
    recovery = result.tables["recovery"]
    assert (recovery["refits"] == count).all()
    # The median of 50 variances from 59 years has a standard error of 3%, and a bias of -6%.
    assert (recovery["relative_bias"].abs() < [0.1, 0.1, 0.1, 0.15]).all()
    assert recovery["coverage_95"].mean() > 0.85
    assert result.tables["retrospective"]["peel"].max() == 2


@pytest.mark.slow
def test_the_posterior_is_that_of_equations_3_and_5():
    result = piscivore.run(EXAMPLE, workers=1)
    draws = result.tables["draws"].pivot(index="draw", columns="parameter", values="value")
    assert set(draws) == set(MortalityGrowthLink._fields)
    rows = result.tables["residuals"]
    y, ln_weight = rows["observed"].to_numpy(), np.log(rows["end_weight_kg"].to_numpy()[1:])
    rho = np.exp(np.linspace(-2.3, 0, 401)[1::2])[:, None, None]
    beta = np.exp(np.linspace(-10, np.log(30), 401)[1::2])[None, :, None]
    squares = (y[1:] - rho * y[:-1] + beta * ln_weight).var(axis=2) * 14
    # Integrating eq. 3 over the intercept takes one from the 14 degrees of freedom.
    weight = squares ** (-13 / 2) / (squares ** (-13 / 2)).sum()
    exact = [(weight * each).sum() for each in (rho[..., 0], beta[..., 0], squares / 11)]
    found = draws[["persistence", "growth_slope", "variance"]]
    assert (np.abs(found.mean() - exact) < 4 * found.std() / np.sqrt(3000)).all()


def test_ages_units_order_and_other_columns_change_nothing(tmp_path):
    effects, weights = pike()
    plain = piscivore.run(written(tmp_path / "a", effects, weights))
    grams = pd.DataFrame({"year": weights["year"], "weight (g)": 1000 * weights["weight_kg"]})
    both = pd.concat([grams.assign(age=4), grams.assign(age=2, **{"weight (g)": 500})])
    folder = written(tmp_path / "b", effects[::-1].assign(effect=1, se=""), both, "weight_age = 4")
    assert estimates(piscivore.run(folder)).tolist() == pytest.approx(estimates(plain), rel=1e-4)
    assert "no such age" in refusal(folder, {"weight_age": 3})
    assert "weight_age: is needed" in refusal(written(tmp_path / "c", effects, both))


def test_a_gap_is_like_a_year_that_is_hardly_known(tmp_path):
    effects, weights = pike()
    gap = piscivore.run(written(tmp_path / "a", effects.drop([7, 8]), weights))
    vague = effects.assign(se=np.where(effects.index.isin([7, 8]), 1e4, 0))
    result = piscivore.run(written(tmp_path / "b", vague, weights))
    for name in MortalityGrowthLink._fields:
        assert estimates(gap)[name] == pytest.approx(estimates(result)[name], rel=1e-3)
    assert gap.tables["residuals"]["observed"].isna().sum() == 2


def test_too_few_years_and_a_missing_weight_are_refused(tmp_path):
    effects, weights = pike()
    assert "5 years, which is too few" in refusal(written(tmp_path / "a", effects[:5], weights))
    assert "year 2010" in refusal(written(tmp_path / "b", effects, weights[:-1]))
    folder = written(tmp_path / "c", effects, weights)
    assert "must leave at least 6 years" in refusal(folder, {"fit.peels": 55})
    assert "not an estimated parameter" in refusal(folder, {"fit.profiles": ["slope"]})


def test_a_collapsed_variance_is_said(tmp_path):
    exact = pike(link=TRUTH._replace(variance=0.0))
    assert "collapsed to zero" in said(piscivore.run(written(tmp_path / "a", *exact)))
    effects, weights = pike()
    drowned = written(tmp_path / "b", effects.assign(se=3), weights)
    assert "collapsed to zero" in said(piscivore.run(drowned))


def test_a_weight_that_never_changes_gives_no_estimate(tmp_path):
    effects, weights = pike()
    result = piscivore.run(written(tmp_path, effects, weights.assign(weight_kg=2.0)))
    assert not result.ok
    assert result.answer.startswith("The fit did not converge")
