"""The whole analysis on a lake with two prey, three predators and every kind of rule."""

import pickle
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import piscivore
from piscivore.models.interface import Context
from piscivore.stocking import dynamics, random_draws
from piscivore.stocking.evaluation.model import MODEL, RESULTS
from piscivore.stocking.evaluation.running import run_trials

import stocking_numpy
from stocked_lake import RULES, TABLES, metrics, reservoir, years
from three_prey import plan_of

pytestmark = pytest.mark.slow

SEARCH = """
[search]
policy = "by weight"
thresholds = [1.0, 1.5]
cuts = [0.2, 0.9]
limit = "scarce prey"
most_risk = {}
"""


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return reservoir(tmp_path_factory.mktemp("reservoir"))


@pytest.fixture(scope="module")
def result(folder):
    return piscivore.run(folder, workers=1)


@pytest.fixture(scope="module")
def plan(folder):
    return plan_of(folder)


def test_every_year_of_every_trial_is_what_plain_numpy_gives(plan):
    given, block = plan.experiment, random_draws.TrialBlock(1, 0, 0)
    parameters = random_draws.trial_parameters(
        given.uncertainty, random_draws.draw_parameters(given.uncertainty, block)
    )
    noise = random_draws.draw_process_noise(given.uncertainty, block, len(plan.years))
    found = dynamics.simulate(given.lake, given.policies, parameters, noise, 4)
    # The plain model has no limit on predation, which acts once the prey are as good as gone.
    with np.errstate(all="ignore"):
        plain = [
            stocking_numpy.simulate(given.lake, e, parameters, noise, 4) for e in given.policies
        ]
    for ours, theirs in zip(found, plain, strict=True):
        for name in ours._fields[:-1]:
            np.testing.assert_allclose(getattr(ours, name), getattr(theirs, name), 1e-8, 0, name)
    shares = found[-1].triggered.mean(axis=(0, 2))
    assert ((shares > 0.05) & (shares < 0.95)).all()
    assert set(parameters.episode_model) == {0, 1, 2}
    assert np.isclose(found[2].episode_mortality, np.e).any()  # starvation


def test_the_results_do_not_depend_on_the_number_of_workers(folder, result):
    for name, table in piscivore.run(folder, workers=3).tables.items():
        pd.testing.assert_frame_equal(table, result.tables[name], check_exact=True)


def test_blocks_may_run_as_pickled_copies_in_any_order(plan, result):
    def cluster(work, pieces):
        done = [pickle.loads(pickle.dumps(work))(each) for each in pieces[::-1]]
        return iter(pickle.loads(pickle.dumps(done[::-1])))

    for name, table in MODEL.run(plan, Context(seed=1, cluster=cluster)).tables.items():
        np.testing.assert_array_equal(
            table.select_dtypes("number"), result.tables[name].select_dtypes("number")
        )


def test_a_trial_keeps_its_numbers_among_other_trials_and_policies_but_not_seeds(plan):
    def harvest(policies, count, seed):
        experiment = replace(plan.experiment, policies=plan.experiment.policies[policies])
        return run_trials(experiment, count, Context(seed=seed)).metrics["cumulative_harvest"][-1]

    few = harvest(slice(2, 3), 300, 1)
    np.testing.assert_array_equal(few, harvest(slice(3), 600, 1)[:300])
    assert len(np.unique(few)) == 300
    assert not np.isin(few, harvest(slice(2, 3), 300, 2)).any()


def test_only_the_twin_policies_cannot_be_told_apart(result):
    pairs = result.tables["comparisons"].query("metric == 'cumulative_harvest'")
    tied = pairs[~pairs["distinguishable"]]
    assert tied[["policy", "other", "difference"]].to_numpy().tolist() == [["steady", "twin", 0]]
    # Shared random numbers make a difference surer than either mean.
    paired = pairs.query("policy == 'steady' and other == 'by_weight'")["mc_se"].item()
    assert paired < metrics(result, "mc_se").loc["steady", "cumulative_harvest"]


def test_a_schedule_is_followed_and_the_years_add_up(result):
    found, whole = years(result, "ramp"), metrics(result).loc["ramp"]
    assert found["stocked"].tolist() == [50_000] * 5 + [430_000] * 15
    assert found["harvest"].sum() == pytest.approx(whole["cumulative_harvest"])
    parts = whole[["cumulative_harvest:walleye", "cumulative_harvest:wiper"]]
    assert parts.sum() == pytest.approx(whole["cumulative_harvest"])
    assert whole.filter(like="share_of_years").sum() == pytest.approx(1)


def test_the_simplified_lake_is_one_without_the_others(tmp_path, folder):
    emptied = {
        "predator_numbers": TABLES["predator_numbers"].replace("5000", "0"),
        "other_prey": TABLES["other_prey"].replace("100000", "0"),
        "numbers": TABLES["numbers"].replace("wiper,2,10000", "wiper,2,0"),
        "policies": TABLES["policies"].replace(",20000\n", ",0\n").replace(",30000\n", ",0\n"),
    }
    simple = piscivore.run(folder, {"simplified": True, "trials": 50})
    by_hand = piscivore.run(reservoir(tmp_path, **emptied), {"trials": 50})
    pd.testing.assert_frame_equal(metrics(simple), metrics(by_hand))


def test_the_search_takes_the_best_rule_within_the_limit_and_scores_it_afresh(tmp_path):
    found = piscivore.run(reservoir(tmp_path, rest=SEARCH.format(0.3)))
    rows = found.tables["search"]
    tried, fresh = rows.query("stage == 'search'"), rows.iloc[-1]
    safe = tried.query("risk <= 0.3")
    best = safe.loc[safe["cumulative_harvest"].idxmax()]
    assert best["cumulative_harvest"] < tried["cumulative_harvest"].max()
    assert tried.index[tried["chosen"]].tolist() == [best.name]
    assert (fresh["stage"], fresh["threshold"], fresh["cut"]) == (
        "fresh",
        *best[["threshold", "cut"]],
    )
    assert 0 < abs(fresh["cumulative_harvest"] - best["cumulative_harvest"]) < 5 * best["mc_se"]
    assert "The best rule tried for by weight" in found.answer
    assert set(found.tables) == set(RESULTS)

    rules = f"{RULES}by_weight,walleye,weight,{best['threshold']},{best['cut']},2,2,,,0.1\n"
    rules += TABLES["rules"].split("\n", 2)[2]
    written = metrics(piscivore.run(reservoir(tmp_path / "written", rules=rules)))
    assert written.loc["by_weight", "cumulative_harvest"] == best["cumulative_harvest"]


def test_a_search_that_finds_no_safe_rule_says_so(tmp_path):
    found = piscivore.run(reservoir(tmp_path, rest=SEARCH.format(0.0)), {"trials": 200})
    assert "The safest rule tried" in found.answer
    assert "No rule is safe enough" in " ".join(map(str, found.warnings))


def test_a_threshold_in_the_wrong_unit_and_a_narrow_grid_get_warnings(tmp_path):
    tables = {
        "rules": TABLES["rules"].replace("weight,1.2", "weight,1200"),
        "growth_grid": TABLES["growth_grid"].replace("2,0.2,", "2,0.59,"),
    }
    said = " ".join(map(str, piscivore.run(reservoir(tmp_path, **tables), {"trials": 50}).warnings))
    assert "that of by_weight on weight is always met" in said
    assert "lighter or heavier than the grid" in said


def test_the_answer_names_the_best_policy_and_the_cheapest_safer_one(result):
    harvest, risk = (metrics(result)[e] for e in ("cumulative_harvest", "chance:scarce_prey"))
    assert result.answer.startswith(f"Policy {harvest.idxmax()} gives the largest")
    loss = 1 - harvest["steady"] / harvest.max()
    assert f"steady lowers that to {risk['steady']:.0%} for {loss:.1%} less" in result.answer


def test_the_report_explains_policies_and_limits(result, tmp_path):
    result.save(tmp_path / "out")
    page = (tmp_path / "out" / "report.html").read_text("utf-8")
    for words in (
        "ramp stocks 50,000 to 400,000 walleye and 0 to 30,000 wiper a year.",
        "It cuts walleye by 50%, 2 years after age-2 walleye end a year under 1.2 kg.",
        "It cuts wiper by 100%, one year after age-1 walleye eat under 50% of a full ration.",
        "Prey biomass under 500 tonnes in at least 5 years.",
        "Policies whose harvests cannot be told apart",
        '"mode": "markers+text"',
        "steady, twin",
    ):
        assert words in page
