import numpy as np
import pandas as pd
import pytest
from simulated import baseline

import piscivore
from piscivore.assessment.functional_response.hypotheses import HYPOTHESES, NESTED, hypothesis

from support import published, script_named

recover = script_named("recover_feeding")
TRUTH, copied, recovery, script = recover.TRUTH, recover.copied, recover.recovery, recover.script


@pytest.fixture(scope="module")
def example():
    return piscivore.run("huron-chinook-feeding", workers=1)


@pytest.mark.slow
def test_the_example_holds_what_the_script_writes_and_says_so(example, tmp_path):
    script.write(script.lake(), tmp_path)
    for name in ("weights", "prey_numbers", "runs"):
        committed = pd.read_csv(script.EXAMPLE / f"{name}.csv")
        pd.testing.assert_frame_equal(committed, pd.read_csv(tmp_path / f"{name}.csv"))
    example.save(tmp_path / "results")
    assert example.ok
    assert "scripts/simulate_feeding.py" in (tmp_path / "results/report.html").read_text("utf-8")


def test_the_hypotheses_are_nested_as_in_table_4_4():
    number = {name: at for at, name in enumerate(HYPOTHESES, 1)}
    met = np.ones((2, 2), bool)
    count = {name: len(hypothesis(name, "ab", "cd", met).rates) for name in HYPOTHESES}
    tests = published("dobiesz2003/functional_response_likelihood_ratios")
    for (reduced, full), row in zip(NESTED, tests.itertuples(), strict=True):
        df = count[full] - count[reduced]
        assert (number[reduced], number[full], df) == (row.reduced_model, row.full_model, row.df)


@pytest.mark.slow
def test_the_tests_and_the_aic_are_those_of_equation_2(example):
    aic = baseline(example, "hypotheses").set_index("hypothesis")["aic"]
    residuals = baseline(example, "residuals")
    squares = ((residuals["observed_kg"] - residuals["fitted_kg"]) ** 2).sum()
    constant = 100 * (np.log(2 * np.pi / 100) + 1) + 2
    assert aic["by_prey_and_age"] == pytest.approx(100 * np.log(squares) + 8 + constant, abs=1e-4)
    tests = baseline(example, "likelihood_ratios")
    assert tests["df"].tolist() == [1, 1, 2, 2]
    gains = aic[tests["reduced"]].to_numpy() - aic[tests["full"]].to_numpy()
    np.testing.assert_allclose(tests["chi_squared"], gains + 2 * tests["df"])


@pytest.mark.slow
def test_the_truth_lies_within_two_standard_errors(example):
    rates = baseline(example, "search_rates").query("hypothesis == 'by_prey_and_age'")
    assert (np.abs(rates["ln_search_rate"] - TRUTH) < 2 * rates["se"]).all()


@pytest.mark.slow
def test_without_error_the_script_and_the_analysis_agree_exactly(tmp_path):
    result = piscivore.run(copied(tmp_path, script.lake(growth_sd=0)), workers=1)
    # Weights are rounded to 0.1 g.
    np.testing.assert_allclose(
        np.log(result.tables["parameters"]["estimate"][:4]), TRUTH, atol=2e-3
    )
    assert "collapsed to zero" in " ".join(map(str, result.warnings))


@pytest.mark.slow
def test_each_sensitivity_case_changes_what_it_should(example):
    rations = dict(list(example.tables["rations"].groupby("scenario")))
    most = {name: rows["maximum_kg"].to_numpy() for name, rows in rations.items()}
    np.testing.assert_allclose(most["higher_maximum"], 1.2 * most["baseline"])
    np.testing.assert_allclose(most["lower_maximum"], 0.8 * most["baseline"])
    np.testing.assert_allclose(most["fixed_maximum"], [15.755, 30.961, 44.574, 27.686] * 25)
    assert ((most["day_182"] < most["baseline"]) == (rations["baseline"]["age"] < 4)).all()
    assert example.tables["fit"]["objective"].round(3).is_unique


@pytest.mark.slow
def test_linked_days_and_consumption_are_those_of_the_energetics_study(example, tmp_path):
    timing = piscivore.run("huron-chinook-feeding/energetics.toml").tables["timing"]
    timing = timing.sort_values(["year", "age"])
    beside = baseline(example, "rations")["energetics_consumption_kg"]
    np.testing.assert_allclose(beside, timing["consumption_g"] / 1000)
    days = {"consumption_days": timing[["year", "age", "mean_day"]]}
    given = piscivore.run(copied(tmp_path, days), workers=1).tables["rations"]
    linked = example.tables["rations"].query("scenario == 'days_from_energetics'")
    np.testing.assert_allclose(linked["consumption_kg"], given["consumption_kg"])
    assert not np.allclose(given["length_mm"], baseline(example, "rations")["length_mm"])


@pytest.mark.parametrize(
    "count",
    [pytest.param(8, marks=pytest.mark.slow), pytest.param(100, marks=pytest.mark.recovery)],
)
def test_fresh_lakes_give_back_the_truth(tmp_path, count):
    found = recovery(tmp_path, count)
    main = found[found.index.str.contains("2-4|variance")]
    # The aim of 10% and 90%, less three standard errors of a median or a share.
    assert (main["bias"].abs() < 0.1 + 3 * 1.25 * main["spread"] / np.sqrt(count)).all()
    assert main["coverage"].mean() > 0.9 - 3 * np.sqrt(0.09 / (3 * count))
    assert abs(found.loc["eaten", "bias"]) < 0.03
