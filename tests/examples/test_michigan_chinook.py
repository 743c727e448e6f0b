"""The salmon example, and the studies that link to it."""

import shutil

import numpy as np
import pandas as pd
import pytest
from simulated import baseline

import piscivore

from salmon import chinook, recover, verdicts

KEYS = ["year", "age"]


@pytest.fixture(scope="module")
def fitted():
    return piscivore.run("michigan-chinook", workers=1)


@pytest.mark.slow
def test_the_example_holds_what_the_script_writes_and_says_so(fitted, tmp_path):
    chinook.write(chinook.example_tables(), tmp_path)
    paths = list(tmp_path.glob("*.csv"))
    assert len(paths) == 7
    for path in paths:
        pd.testing.assert_frame_equal(pd.read_csv(chinook.EXAMPLE / path.name), pd.read_csv(path))
    fitted.save(tmp_path / "out")
    assert "scripts/simulate_chinook.py" in (tmp_path / "out/report.html").read_text("utf-8")


@pytest.mark.slow
def test_the_fit_finds_the_simulated_die_off(fitted):
    assert fitted.ok
    assert "at age 2, from its lowest of 0.10" in fitted.answer
    true = chinook.history(chinook.michigan()).query("age == 2 and 1986 <= year <= 1994")
    found = fitted.tables["cohorts"].loc[true.index].filter(like="natural_mortality_per_yr")
    _, low, high = found.to_numpy().T
    # Nine 90% intervals miss more than twice only one time in twenty.
    assert ((low < true["natural"]) & (true["natural"] < high)).sum() >= 7
    assert verdicts(fitted)["The year effects have a scale"].verdict == "warn"


@pytest.mark.slow
def test_a_few_fresh_samples_give_back_the_main_parameters():
    """The median of 8 has a standard error of at most 6% for these."""
    found = recover.recovery(chinook.michigan(), 8, {})
    main = found.loc[["catchability", "vulnerability:2", "maturity_odds:2", "natural:2:1992"]]
    assert (main["converged"] == 8).all()
    assert main["bias"].abs().max() < 0.15
    assert main["coverage"].mean() >= 0.85


@pytest.mark.slow
def test_the_linked_demand_study_has_the_fitted_cohorts(fitted, tmp_path):
    """So has a projection from the recruits alone, which takes no numbers from the fit."""
    shutil.copytree(chinook.EXAMPLE, tmp_path, dirs_exist_ok=True)
    (tmp_path / "none.csv").write_text(
        "population,age,number\n" + "".join(f"chinook,{age},0\n" for age in range(1, 6))
    )
    pd.read_csv(tmp_path / "recruits.csv").assign(population="chinook").to_csv(
        tmp_path / "wild.csv", index=False
    )
    with (tmp_path / "demand.toml").open("a") as file:
        file.write(
            "[scenarios.projected]\nchanges = [{ table = 'numbers', to = 'none.csv' }, "
            "{ table = 'recruits', to = 'wild.csv' }]\n"
        )
    demand = piscivore.run(tmp_path / "demand.toml", workers=1)
    assert demand.ok
    cohorts, annual = baseline(fitted, "cohorts"), baseline(fitted, "annual")
    for scenario in ("baseline", "projected"):
        own = {name: rows[rows["scenario"] == scenario] for name, rows in demand.tables.items()}
        np.testing.assert_array_equal(own["cohorts"][KEYS], cohorts[KEYS])
        np.testing.assert_allclose(own["cohorts"]["number"], cohorts["number"], rtol=1e-9)
        deaths = own["deaths"].groupby(["cause", "year"])["number"].sum()
        np.testing.assert_allclose(deaths["harvest pulse"], annual["harvest"], rtol=1e-9)
        np.testing.assert_allclose(deaths["maturation"], annual["spawners"], rtol=1e-9)
        assert deaths["time-varying"].loc[1985:1996].min() > 0 == deaths["time-varying"][1997]


@pytest.mark.slow
def test_the_year_effects_link_into_mortality_against_growth(fitted):
    linked = piscivore.run("michigan-chinook/linked_mortality.toml", workers=1)
    assert linked.ok
    effects = fitted.tables["year_effects"].query("scenario == 'published_age_effects'")
    effects = effects.set_index("year")
    passed = linked.tables["residuals"].set_index("year")["observed"].loc[1986:]
    assert passed.to_dict() == pytest.approx(effects["ln_effect"].loc[1986:].to_dict())
    # With the true age effects, the year effects have the true scale.
    true = np.log(pd.Series(chinook.michigan().year_effects))
    assert (abs(effects["ln_effect"] - true) < 3 * effects["se"]).loc[1986:1995].all()


@pytest.mark.recovery
def test_a_hundred_fresh_samples_give_back_the_main_parameters():
    found = recover.recovery(chinook.michigan(), 100, {})
    main = found.filter(regex="catchability|vulnerability|maturity_.*:[23]|natural|number", axis=0)
    assert main["bias"].abs().max() < 0.1
    # One fit lies at the limit of identification, and may fall on either side of it.
    assert main["converged"].min() >= 99
    assert ((1 - main["coverage"]) * main["converged"]).round().max() <= 10
