"""The whole analysis on a simulated lake."""

import numpy as np
import pandas as pd
import pytest

import piscivore
from piscivore.assessment.prey.likelihood import PreyModel
from piscivore.assessment.prey.model import RESULTS
from piscivore.fitting import mode, sampling
from piscivore.fitting.objective import Objective
from piscivore.numerics.jax_setup import compiled
from piscivore.population.feeding import MOST_PREDATION

import three_prey as lake
from support import command

TRUTH = pd.Series(lake.truth())
EVERYTHING = """
[fit]
sample = true
warmup = 200
draws = 600
jitters = 2
profiles = ["Search rate"]
peels = 2
simulations = 12
"""


@pytest.fixture(scope="module")
def result(tmp_path_factory):
    """With two years of surveys, and one of diets, missing."""
    frames = lake.tables(seed=2)
    frames["indices"] = frames["indices"].query("year not in (2004, 2011)")
    frames["diet"] = frames["diet"].query("year != 2009")
    folder = lake.written(tmp_path_factory.mktemp("lake"), frames, rest=EVERYTHING)
    return piscivore.run(folder, workers=1)


@pytest.fixture(scope="module")
def parameters(result):
    return result.tables["parameters"].set_index("parameter")


def test_the_model_gives_what_a_plain_simulation_gives(tmp_path):
    plan = lake.plan_of(lake.written(tmp_path, lake.tables()))
    assert set(plan.space.names) == set(TRUTH.index)
    point = np.log(TRUTH[list(plan.space.names)].to_numpy())
    outputs = compiled(PreyModel(plan.lake, plan.design).outputs)(point)
    np.testing.assert_allclose(outputs["series"], plan.observed.values, rtol=1e-10)
    np.testing.assert_allclose(outputs["diet"], plan.observed.diet, rtol=1e-10)


def test_predators_never_eat_more_than_there_is(tmp_path):
    frames = lake.tables()
    frames["other_prey"]["biomass_kg"] = 1
    plan = lake.plan_of(lake.written(tmp_path, frames))
    point = np.log(TRUTH[list(plan.space.names)].to_numpy()) - 10
    outputs = compiled(PreyModel(plan.lake, plan.design).outputs)(point)
    assert outputs["predation"].max() == MOST_PREDATION
    there = (outputs["number"] * plan.lake.weight(0.5)).sum(axis=1)
    assert (outputs["eaten"].sum(axis=1) <= there * (1 + 1e-12)).all()
    by_predators = (outputs["consumption"] * plan.lake.predators.numbers).sum(axis=1)
    np.testing.assert_allclose(np.log(by_predators), outputs["series"][:, len(plan.design.surveys)])


@pytest.mark.slow
def test_the_truth_lies_within_the_intervals(result, parameters):
    assert result.ok
    assert set(result.tables) == set(RESULTS)
    own = parameters.loc[TRUTH.index]
    errors = np.log(own["estimate"] / TRUTH) / (own["se"] / own["estimate"])
    # Of 66 honest errors, one is beyond 3.5 in 3% of lakes.
    assert errors.abs().max() < 3.5
    # The intervals are of 90%, and errors are correlated through the lake's scale.
    assert TRUTH.between(own["q05"], own["q95"]).mean() > 0.75


@pytest.mark.slow
def test_numbers_at_age_hold_the_truth(result):
    true = {
        (prey, year, age): number
        for year, numbers, _, _ in lake.history(lake.truth())
        for (prey, age), number in numbers.items()
    }
    cohorts = result.tables["cohorts"].set_index(["prey", "year", "age"]).loc[list(true)]
    values = np.array(list(true.values()))
    errors = np.log(cohorts["number_q95"] / cohorts["number_q05"]) / (2 * 1.645)
    # One lake's errors move together, so the share that its intervals cover says little.
    assert 1 < (np.log(cohorts["number"] / values) / errors).abs().max() < 3.5


@pytest.mark.slow
def test_intervals_cover_the_truth_over_many_lakes(tmp_path):
    plans = [lake.plan_of(lake.written(tmp_path, lake.tables(seed))) for seed in range(10)]
    space, prey = plans[0].space, PreyModel(plans[0].lake, plans[0].design)
    objective, truth = (
        Objective.of(prey.objective, None),
        np.log(TRUTH[list(space.names)].to_numpy()),
    )
    data = [each.observed._replace(precision=np.array(float(lake.PRECISION))) for each in plans]
    modes = [mode.find_mode(objective.given(each), space) for each in data]
    # The mode's errors are too small by the degrees of freedom, as a check tells the user.
    count = np.count_nonzero(data[0].weights)
    widening = np.sqrt(count / (count - len(truth)))
    covered = [np.abs(each.point - truth) < 1.645 * widening * each.errors for each in modes]
    # Coverage varies by 0.08 between lakes, so this is two standard errors.
    assert np.mean(covered) == pytest.approx(0.9, abs=0.05)


@pytest.mark.slow
def test_draws_are_those_of_the_summary(result, parameters):
    draws = result.tables["draws"]
    assert draws.groupby("chain")["draw"].nunique().tolist() == [600, 600]
    means = draws.groupby("parameter")["value"].mean()
    np.testing.assert_allclose(means[parameters.index], parameters["mean"])
    assert "ricker_beta:cisco" in means


@pytest.mark.slow
def test_the_diets_precision_is_found_by_iteration(result):
    fit = result.tables["fit"].iloc[0]
    assert fit["diet_sample_size"] == pytest.approx(fit["diet_precision"] + 1, rel=2e-3)
    # From 42 degrees of freedom it has a CV near 25%, and fitting the diets raises it.
    assert 0.6 < fit["diet_precision"] / lake.PRECISION < 2


@pytest.mark.slow
def test_missing_years_have_estimates_and_no_residuals(result):
    residuals = result.tables["residuals"]
    assert set(lake.YEARS) - set(residuals.query("source == 'indices'")["year"]) == {2004, 2011}
    diet = residuals.query("source == 'diet'")
    assert diet["residual"].corr(diet["observed"] - diet["fitted"]) > 0.8
    assert (residuals.query("source != 'diet'")["residual"] ** 2).mean() == pytest.approx(1)
    assert result.tables["annual"].query("year == 2004")["recruits_q05"].gt(0).all()


@pytest.mark.slow
def test_the_refits_agree_with_the_fit(result, parameters):
    tables = result.tables
    assert np.ptp(tables["jitters"]["objective"]) < 1e-3
    profile, rate = tables["profiles"], parameters.loc["search_rate"]
    distance = np.log(profile["value"] / rate["estimate"]) / (rate["se"] / rate["estimate"])
    near = distance.abs().between(0.4, 1.1)
    # Within one standard error the likelihood is nearly normal.
    np.testing.assert_allclose(profile["objective_rise"][near], distance[near] ** 2 / 2, rtol=0.2)
    last = tables["retrospective"].groupby("peel")["year"].max()
    assert last.tolist() == [2015, 2014, 2013]
    assert tables["mohns_rho"]["rho"].abs().between(1e-4, 0.3).all()
    assert tables["recovery"]["coverage_95"].mean() > 0.85


@pytest.mark.slow
def test_the_report_draws_bands(result, browser, tmp_path):
    result.save(tmp_path / "out")
    page, errors = browser.new_page(), []
    page.on("pageerror", lambda error: errors.append(error))
    page.goto((tmp_path / "out" / "report.html").as_uri())
    page.wait_for_selector(".plot .js-fill", state="attached")
    assert errors == []
    assert "Mohn's rho" in page.inner_text("main")


@pytest.mark.slow
def test_a_parameter_that_nothing_bears_on_is_named(tmp_path, capsys):
    frames = lake.tables(seed=2)
    for name in ("indices", "diet", "total_consumption", "predator_consumption"):
        frames[name] = frames[name].query("year < 2015")
    ran = command(capsys, "run", lake.written(tmp_path, frames), "--out", "out")
    assert ran.status == 1
    assert ran.out.startswith("The fit did not converge, so it gives no estimates.")
    assert "cannot identify recruits:shad:2015, recruits:cisco:2015, recruits:perch:2015" in ran.err
    assert pd.read_csv("out/parameters.csv")["se"].isna().all()
    assert pd.read_csv("out/annual.csv")["biomass_kg_q05"].isna().all()


@pytest.mark.slow
def test_a_search_cut_short_fails_and_cannot_be_linked(tmp_path, monkeypatch):
    monkeypatch.setattr(mode, "_MOST_BOXES", 0)
    monkeypatch.setattr(mode, "_MOST_NEWTON_STEPS", 1)
    lake.written(tmp_path / "first", lake.tables(seed=2))
    link = 'bounds = { study = "../first", table = "parameters", columns = { start = "estimate" } }'
    with pytest.raises(piscivore.InputError, match="did not converge"):
        piscivore.run(lake.written(tmp_path / "second", lake.tables(seed=2), rest=link))


@pytest.mark.slow
def test_an_interrupted_run_leaves_the_earlier_results(result, tmp_path, capsys, monkeypatch):
    def interrupted(*_, **__):
        raise KeyboardInterrupt

    result.save(out := tmp_path / "results" / "out")
    before = {each: each.read_bytes() for each in out.parent.rglob("*.*")}
    monkeypatch.setattr(sampling, "sample", interrupted)
    folder = lake.written(tmp_path / "lake", lake.tables(seed=3), "fit.sample = true")
    with pytest.raises(SystemExit, match="130"):
        command(capsys, "run", folder, "--out", out)
    assert {each: each.read_bytes() for each in out.parent.rglob("*.*")} == before


@pytest.mark.slow
def test_fixed_rations_alone_need_no_search_rate(tmp_path):
    frames = lake.tables(seed=2)
    frames["predators"]["feeding"] = "fixed ration"
    del frames["diet"], frames["predator_consumption"], frames["other_prey"], frames["overlap"]
    frames["bounds"] = "parameter,lower,upper\ncatchability:shad_0,1e-5,1e-5\n"
    for name in ("cisco_1", "perch_0"):
        frames["bounds"] += f"catchability:{name},1e-5,1e-5\n"
    tables = piscivore.run(lake.written(tmp_path, frames)).tables
    assert tables["fit"]["converged"].all()
    status = tables["parameters"].set_index("parameter")["status"]
    assert "search_rate" not in status
    assert status["catchability:shad_0"] == "fixed"
    np.testing.assert_allclose(tables["rations"]["share_of_maximum"], 1)
