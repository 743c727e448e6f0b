"""The public functions, on small lakes whose data have no error."""

import numpy as np
import pandas as pd
import pytest

import piscivore
from piscivore.assessment import api, fit_catch_at_age, fit_prey_assessment

from support import refusal, study

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

YEARS = np.arange(2011, 2019)
BY_YEAR = pd.DataFrame({"year": YEARS})
RECRUITS = np.array([5.0, 6, 4, 5.5, 7, 4.5, 6, 5])
PRESSURE = np.array([1.0, 1, 2, 3, 4, 4, 3, 2])


def cisco_lake():
    """Both ages have one size, so each kilogram that trout eat is 20 fish."""
    numbers, indices = np.array([0, 9e6]), []
    for recruits, trout in zip(1e6 * RECRUITS, 1e4 * PRESSURE, strict=True):
        numbers[0], predation = recruits, 0.0
        indices.append(1e-5 * numbers)
        for mortality in (0, 0.3, 0.3, 0.3):
            predation = 5 * 20 * trout / (numbers.sum() * np.exp(-(mortality + predation) / 2))
        numbers = np.array([0, numbers.sum() * np.exp(-0.3 - predation)])
    cisco, trout = pd.DataFrame({"prey": ["Cisco"]}), pd.DataFrame({"predator": ["Lake trout"]})
    names, surveys = ["Cisco", "Lake trout"], ["Yearlings", "Adults"]
    tables = {
        "prey": cisco.assign(first_age=1, last_age=2),
        "predators": trout.assign(first_age=5, last_age=5, feeding="fixed_ration"),
        "sizes": pd.DataFrame({"population": names, "age": "1+", "weight_kg": [0.05, 2]}),
        "length_weight": pd.DataFrame({"population": names, "weight_a": 1e-5, "weight_b": 3}),
        "mortality": cisco.assign(rate_per_yr=0.3),
        "predator_numbers": BY_YEAR.assign(predator="Lake trout", age=5, number=1e4 * PRESSURE),
        "maximum_consumption": trout.assign(consumption_kg=5),
        "surveys": pd.DataFrame(
            {"survey": surveys, "prey": "Cisco", "age": [1, 2], "after_months": 0}
        ),
        "indices": pd.concat(
            BY_YEAR.assign(survey=survey, index=index, log_se=0.1)
            for survey, index in zip(surveys, np.transpose(indices), strict=True)
        ),
    }
    # The errors' scale is estimated, so it must not be zero.
    tables["indices"]["index"] *= np.random.default_rng(0).lognormal(0, 0.002, 16)
    return tables, {"years": [2011, 2018], "volume_km3": 2}


def kokanee_lake():
    """Age 1 is 0.3 times as vulnerable as age 2, which then spawns. Catchability is 1e-5."""
    effort, older, caught = 1e4 * PRESSURE, 30_000.0, []
    for recruits, hours in zip(1e4 * RECRUITS, effort, strict=True):
        present = np.array([recruits, older]) * np.exp(-0.3 * 0.75)
        caught.append(present * (1 - np.exp(-1e-5 * hours * np.array([0.3, 1]))))
        older = (present - caught[-1])[0] * np.exp(-0.3 * 0.25)
    young, old = np.transpose(caught)
    tables = {
        "harvest": BY_YEAR.assign(number=young + old, log_se=0.1),
        "effort": BY_YEAR.assign(effort=effort, log_se=0.1),
        "harvest_ages": BY_YEAR.assign(age_1=young, age_2=old),
        "recruits": BY_YEAR.assign(number=1e4 * RECRUITS),
        "numbers": pd.DataFrame({"age": [2], "number": [30_000]}),
        "mortality": pd.DataFrame({"rate_per_yr": [0.3]}),
        "maturation": pd.DataFrame({"age": [1, 2], "maturation": [0, 1]}),
    }
    settings = {"population": "Kokanee", "years": [2011, 2018], "pulse_after_months": 9}
    return tables, settings | {"first_age": 1, "last_age": 2, "fully_fished_age": 2}


CASES = {
    "assessment": (fit_prey_assessment, cisco_lake),
    "catch_at_age": (fit_catch_at_age, kokanee_lake),
}
both = pytest.mark.parametrize("analysis", CASES)


def call(analysis, **changed):
    function, lake = CASES[analysis]
    tables, settings = lake()
    return function(**tables | settings | changed)


def write_study(folder, analysis, **changed):
    tables, settings = CASES[analysis][1]()
    keys = [f"{key} = {value!r}" for key, value in (settings | {"analysis": analysis}).items()]
    texts = {name: frame.to_csv(index=False) for name, frame in (tables | changed).items()}
    return study(folder, "\n".join(keys), **texts)


def estimates(result):
    return result.tables["parameters"].set_index("parameter")["estimate"]


@pytest.fixture(scope="module")
def fits():
    """Each result, with the frames that were given to it."""
    given = {analysis: lake()[0] for analysis, (_, lake) in CASES.items()}
    return {name: (call(name, workers=1, **tables), tables) for name, tables in given.items()}


def test_the_fits_give_back_the_truth(fits):
    cisco, kokanee = fits["assessment"][0], fits["catch_at_age"][0]
    assert cisco.ok
    assert kokanee.ok
    # The indices' errors are 0.2%, and only predation sets the scale.
    np.testing.assert_allclose(cisco.tables["annual"]["recruits"], 1e6 * RECRUITS, rtol=0.02)
    found = estimates(kokanee)[["catchability", "vulnerability:1"]]
    np.testing.assert_allclose(found, [1e-5, 0.3], rtol=1e-3)


def test_labels_come_back(fits):
    cisco, kokanee = fits["assessment"][0].tables, fits["catch_at_age"][0].tables
    assert set(cisco["annual"]["prey"]) == {"Cisco"}
    assert set(cisco["rations"]["predator"]) == {"Lake trout"}
    assert set(cisco["residuals"]["series"]) == {"Yearlings", "Adults"}
    assert set(kokanee["cohorts"]["population"]) == {"Kokanee"}


@both
def test_the_callers_frames_are_not_changed(fits, analysis):
    for name, frame in CASES[analysis][1]()[0].items():
        pd.testing.assert_frame_equal(fits[analysis][1][name], frame)


@pytest.mark.slow
@both
def test_the_function_equals_the_study_for_any_workers(fits, analysis, tmp_path):
    tables = piscivore.run(write_study(tmp_path, analysis), workers=2).tables
    for name, frame in fits[analysis][0].tables.items():
        expected = tables[name].drop(columns="scenario")
        pd.testing.assert_frame_equal(frame, expected, check_exact=True)


@pytest.mark.slow
def test_twice_the_predators_imply_twice_the_prey(fits):
    """The same trends in the indices then need the same predation mortality."""
    before, tables = fits["assessment"]
    doubled = tables["predator_numbers"].assign(number=2e4 * PRESSURE)
    after = call("assessment", predator_numbers=doubled)
    expected = 2 * before.tables["annual"]["biomass_kg"]
    np.testing.assert_allclose(after.tables["annual"]["biomass_kg"], expected, rtol=1e-4)


def test_effort_in_thousands_makes_catchability_a_thousand_times_larger():
    after = call("catch_at_age", effort=BY_YEAR.assign(effort=10 * PRESSURE, log_se=0.1))
    assert estimates(after)["catchability"] == pytest.approx(1e-2, rel=1e-3)


@both
def test_a_bad_frame_gives_the_files_error(analysis, tmp_path):
    mortality = CASES[analysis][1]()[0]["mortality"].assign(rate_per_yr=-0.3)
    in_file = refusal(write_study(tmp_path, analysis, mortality=mortality))
    with pytest.raises(piscivore.InputError, match="data frame mortality") as error:
        call(analysis, mortality=mortality)
    assert str(error.value).split("rate_per_yr: ")[1] in in_file


@both
def test_sample_seed_and_workers_reach_the_model(analysis, monkeypatch):
    monkeypatch.setattr(api, "call_model", lambda *_, **arguments: arguments)
    fit = {"draws": 50}
    passed = call(analysis, sample=True, seed=3, workers=2, fit=fit)
    assert (passed["fit"], passed["seed"], passed["workers"]) == (fit | {"sample": True}, 3, 2)
    assert fit == {"draws": 50}


@pytest.mark.parametrize("bad", [{"sample": "yes"}, {"sample": True, "fit": 5}])
def test_bad_settings_of_the_fit_are_refused(bad):
    with pytest.raises(piscivore.InputError, match="fit"):
        call("catch_at_age", **bad)


@pytest.mark.parametrize(
    ("columns", "words"),
    [
        ({"weight_a": 1e-5}, "needs weight_a and weight_b"),
        ({"weight_a": 1e-5, "weight_b": 3, "exponent": 0.33}, "relation twice"),
    ],
)
def test_length_weight_needs_one_whole_pair(columns, words):
    curves = pd.DataFrame({"population": ["Cisco", "Lake trout"], **columns})
    with pytest.raises(piscivore.InputError, match=words):
        call("assessment", length_weight=curves)
