"""The dynamics and the likelihood, at parameters that are given."""

from functools import partial

import numpy as np
import pandas as pd
import pytest
from scipy.stats import multinomial, norm

from piscivore.assessment.catch_at_age import likelihood as model
from piscivore.assessment.catch_at_age.stock import FishedStock, intensity_shares, maturity_of
from piscivore.numerics.jax_setup import compiled

from salmon import CURVES, KOKANEE, checked, chinook, kokanee, kokanee_tables
from support import published

LN_2 = np.log(2)


def true_point(plan, truth, curves):
    values = {"catchability": truth.catchability}
    for name, cells in (
        ("vulnerability", truth.vulnerability),
        ("fishing_intensity", truth.intensity),
        ("age_effect", truth.age_effects),
        ("year_effect", truth.year_effects),
    ):
        values |= {f"{name}:{key}": value for key, value in cells.items()}
    for age, (intercept, slope) in curves.items():
        mean = plan.stock.maturity.mean_weight[age - plan.stock.ages[0]]
        values[f"maturity_odds:{age}"] = np.exp(intercept + slope * mean)
        values[f"maturity_slope:{age}"] = slope * mean
    point = np.array([values[name] for name in plan.space.names])
    return np.where(plan.space.logged, np.log(point), point)


def outputs(stock, point):
    return compiled(partial(model.outputs, stock))(point)


def test_a_year_worked_by_hand():
    """Half a year leaves 1/2 of age 1 and 1/4 of age 2. Fishing takes 1/2 and 3/4 of those."""
    both = np.array([True, True])
    stock = FishedStock(
        years=np.array([2000, 2001]),
        ages=np.array([1, 2]),
        pulse_time=0.5,
        start=np.array([1600.0, 6400.0]),
        recruits=np.array([1600.0, 77.0]),
        background=np.full((2, 2), [LN_2, 2 * LN_2]),
        maturity=maturity_of(np.full((2, 2), [np.nan, 0.5]), np.array([[3.0, 9], [1, 9]]), 0),
        fished=both,
        intensity_shares=intensity_shares(both, 0, None),
        effect_years=np.array([True, False]),
        first_fished_age=1,
        fully_fished_age=2,
        reference_age=2,
    )
    # The odds of maturing are 1 at the mean weight of 2 kg, and so 3 at 3 kg and 1/3 at 1 kg.
    logged = [0.1, 0.5, 2 * LN_2, 1, 0.5, 2 * LN_2, 1]
    found = outputs(stock, np.append(np.log(logged), 2 * np.log(3)))
    assert found["maturation"][:, 0] == pytest.approx([0.75, 0.25])
    assert found["harvest"][0] == pytest.approx(400 + 1200)
    assert found["spawners"][0] == pytest.approx(300 + 200)
    assert found["shares"][:, 0, 0] == pytest.approx([400 / 1600, 300 / 900, 300 / 500])
    assert found["number"][1] == pytest.approx([77, 100 / 2 + 200 / 4])
    assert found["effort"] == pytest.approx([20 * LN_2, 10])


@pytest.fixture(scope="module")
def michigan():
    plan, truth = checked("michigan-chinook").plan, chinook.michigan()
    return truth, outputs(plan.stock, true_point(plan, truth, chinook.CURVES))


@pytest.fixture(scope="module")
def small_lake(tmp_path_factory):
    plan = checked(kokanee(tmp_path_factory.mktemp("kokanee"))).plan
    return KOKANEE, outputs(plan.stock, true_point(plan, KOKANEE, CURVES))


@pytest.mark.parametrize("lake", ["michigan", "small_lake"])
def test_the_dynamics_equal_those_of_plain_python(lake, request):
    truth, found = request.getfixturevalue(lake)
    plain = chinook.history(truth).pivot(index="year", columns="age")
    close = partial(np.testing.assert_allclose, rtol=1e-10, atol=1e-20)
    close(found["number"], plain["number"])
    close(found["natural_mortality"], plain["natural"])
    close(found["harvest"], plain["harvest_ages"].sum(axis=1))
    close(found["spawners"], plain["weir_ages"].sum(axis=1))
    for shares, name in zip(found["shares"], ("harvest", "mature", "weir"), strict=True):
        fish = plain[f"{name}_ages"].to_numpy()
        close(shares * fish.sum(axis=1, keepdims=True), fish)


def test_the_dynamics_give_the_printed_mean_numbers_up_to_1980(michigan):
    """Later years depend on maturity curves that are not printed.

    Recruits, two vulnerabilities and one intensity were worked back from the same table. Age 0 is
    taken as unfished, and the rest are rounded, which 1% allows for.
    """
    found, time = michigan[1], 7 / 12
    rate, left = (
        found["natural_mortality"],
        (1 - found["harvest_share"]) * (1 - found["maturation"]),
    )
    periods = time * np.exp(-rate * time / 2) + (1 - time) * left * np.exp(-rate * (1 + time) / 2)
    printed = published("szalai2003/chinook_mean_numbers").set_index("year")
    np.testing.assert_allclose((found["number"] * periods)[: len(printed)], printed, rtol=0.01)


def test_the_objective_is_the_density_of_the_tables(tmp_path):
    """With years missing, rows in any order, pooled ages, and samples that are too large."""
    tables = kokanee_tables()
    tables["harvest"] = tables["harvest"].query("year not in (2004, 2019) and number > 0")[::-1]
    weir = tables["weir_ages"]
    tables["weir_ages"] = pd.DataFrame({"year": weir["year"], 2: weir[2], "3+": weir[3] + weir[4]})
    tables["harvest_ages"] = tables["harvest_ages"].set_index("year").mul(3).reset_index()
    plan = checked(kokanee(tmp_path, tables)).plan

    def density(truth):
        fish = chinook.history(truth).pivot(index="year", columns="age")
        harvest, effort = tables["harvest"], tables["effort"].query("effort > 0")
        caught = fish["harvest_ages"].sum(axis=1)[harvest["year"]].to_numpy()
        fished = effort["year"].map(truth.intensity) / truth.catchability
        total = norm.logpdf(np.log(harvest["number"] / caught), 0, 0.1).sum()
        total += norm.logpdf(np.log(effort["effort"] / fished), 0, 0.1).sum()
        for year, *counts in tables["harvest_ages"].to_numpy():
            true = fish["harvest_ages"].loc[year]
            total += multinomial.logpmf(np.divide(counts, 3), 400, true / true.sum())
        for year, *counts in tables["weir_ages"].to_numpy():
            share = fish["weir_ages"].loc[year, 2] / fish["weir_ages"].loc[year].sum()
            total += multinomial.logpmf(counts, 300, [share, 1 - share])
        return total

    changes = {"catchability": 3e-5, "year_effects": {2006: 0.1, 2007: 0.2, 2008: 1.5}}
    other = chinook.Truth(**vars(KOKANEE) | changes)
    objective = compiled(partial(model.objective, plan.stock))
    true, worse = (objective(true_point(plan, e, CURVES), plan.observed) for e in (KOKANEE, other))
    assert worse - true == pytest.approx(density(KOKANEE) - density(other), rel=1e-9)
    assert worse > true


def test_fishing_before_the_first_effort_rises_in_a_line_or_stays_level():
    fished = np.arange(6) >= 4
    assert intensity_shares(fished, 4, None)[:, 0] == pytest.approx([1, 1, 1, 1, 1, 0])
    assert intensity_shares(fished, 4, 2)[:, 0] == pytest.approx([0, 0, 0, 0.5, 1, 0])
    assert intensity_shares(fished, 4, -4)[:, 0] == pytest.approx([0.5, 0.625, 0.75, 0.875, 1, 0])
