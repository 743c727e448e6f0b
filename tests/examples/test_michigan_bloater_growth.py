"""The bloater example, against Szalai's printed lengths, and recovery from her estimates."""

import shutil

import numpy as np
import pandas as pd
import pytest
from simulated import baseline

import piscivore
from piscivore.assessment.growth.lengths import lengths_at_age
from piscivore.study.result import check_study, open_study

from support import published, script_named

simulate, recover = script_named("simulate_growth"), script_named("recover_growth")
PRINTED = published("szalai2003/bloater_length").set_index(["year", "age"])["length_mm"]


@pytest.fixture(scope="module")
def fitted():
    return piscivore.run("michigan-bloater-growth", workers=1)


def test_the_printed_lengths_follow_the_growth_equation():
    """Each year has eight increments for its two parameters. Lengths are printed to 0.001 mm."""
    table = PRINTED.unstack().to_numpy()
    before, after = table[:-1, :-1], table[1:, 1:]
    slope, intercept = np.array(
        [np.polyfit(*pair, 1) for pair in zip(before, after, strict=True)]
    ).T
    l_infinity, k = intercept / (1 - slope), -np.log(slope)
    prototype = published("szalai2003/prototype_bloater_growth")
    np.testing.assert_allclose(l_infinity, prototype["linf_mm"], atol=0.01)
    np.testing.assert_allclose(k, prototype["k_per_yr"], atol=1e-4)

    by_year = (table[0, 1:], table[:, 0], np.append(l_infinity, np.nan), np.append(k, np.nan))
    rebuilt = lengths_at_age(*(each[None, :, None] for each in by_year))[:, 0, :, 0].T
    np.testing.assert_allclose(rebuilt, table, 0, 0.001)


def test_the_example_holds_what_the_script_writes(tmp_path):
    simulate.write(tmp_path)
    for name in ("size_at_age.csv", "indices.csv"):
        found, expected = (pd.read_csv(each / name) for each in (simulate.EXAMPLE, tmp_path))
        pd.testing.assert_frame_equal(found, expected)


@pytest.mark.parametrize("scenario", ["baseline", "penalised"])
@pytest.mark.slow
def test_the_fit_gives_back_the_printed_lengths(fitted, scenario):
    """The samples miss them by 3%, and smoothing should halve that."""
    assert fitted.ok
    sizes = fitted.tables["size_at_age"].set_index(["scenario", "year", "age"]).loc[scenario]
    misses = np.log(sizes["length_mm"] / PRINTED).dropna()
    assert len(misses) == 35 * 7
    assert np.sqrt((misses**2).mean()) < 0.015


@pytest.mark.slow
def test_growth_was_poorer_when_bloater_were_many(fitted):
    assert (baseline(fitted, "correlations")["rank_correlation"] < 0).all()


@pytest.mark.slow
def test_an_assessment_reads_the_smoothed_sizes(fitted, tmp_path):
    shutil.copytree(simulate.EXAMPLE.parent / "michigan-prey", tmp_path, dirs_exist_ok=True)
    sizes = baseline(fitted, "sizes").drop(columns="scenario")
    rows = pd.concat([sizes, pd.read_csv(tmp_path / "bloater_sizes.csv")])
    rows = rows.astype({"year": str, "age": str}).drop_duplicates(["year", "age"])
    rows.to_csv(tmp_path / "bloater_sizes.csv", index=False)
    record = check_study(open_study(str(tmp_path), {}))
    assert not record.findings.errors
    lake = record.runs["baseline"].plan.lake
    weights = lake.start_weight[list(lake.years).index(1990)]
    assert np.isclose(weights, sizes.query("year == 1990 and age == 4")["weight_kg"].item()).any()


@pytest.mark.parametrize(
    "count",
    [pytest.param(3, marks=pytest.mark.slow), pytest.param(100, marks=pytest.mark.recovery)],
)
def test_fresh_surveys_give_back_the_main_parameters(count):
    found = recover.recovery("laplace", 1, count)
    main = found.loc[
        ["l_infinity_mm", "k_per_yr", "t0_yr", "reference_weight_g", "weight_exponent"]
    ]
    assert main["converged"].min() >= 0.95 * count
    # The aims of 10% and 90%, less two standard errors. One estimate of k or t0 errs by 15%.
    assert main["median_bias"].abs().max() < 0.1 + 2 * 1.25 * 0.15 / np.sqrt(count)
    assert main["coverage_95"].mean() > 0.9 - 2 * np.sqrt(0.09 / (5 * count))
    sizes = found.loc[["length at age", "weight at age"]]
    assert sizes["median_bias"].abs().max() < 0.02
    assert sizes["coverage_95"].min() > 0.85
