"""Other analyses' results as the inputs of a stocking study."""

import io
from functools import cache

import numpy as np
import pandas as pd
import pytest
from scipy.interpolate import interpn

import piscivore
from piscivore.stocking import simulate_policies

import three_prey
from stocked_lake import GRID, LINK, TABLES, as_frames, metrics, reservoir, years
from support import command, study

ENERGETICS = {
    "temperature": "day,temperature_c\n1,3\n200,22\n365,3\n",
    "diet": "shad\n1\n",
    "prey_energy": "shad\n5000\n",
    "runs": "population,species,age,first_day,last_day,start_weight_kg,p\n"
    + "".join(f"walleye,walleye_huron,2,1,365,{weight},{p}\n" for weight, p in GRID[1:]),
}


@pytest.mark.slow
def test_the_energetics_model_fills_the_growth_grid(tmp_path):
    fish = study(tmp_path / "fish", 'format = 1\nanalysis = "energetics"', **ENERGETICS)
    starved = "predator,age,start_weight_kg,p,final_weight_kg\nwalleye,2,0.2,0,0\n"
    (tmp_path / "starved.csv").write_text(starved)
    link = 'growth_grid = [{ study = "fish/study.toml", table = "runs" }, "starved.csv"]\n'
    known = TABLES["parameters"].replace("8e-8,2e-8", "8e-8,0")
    result = piscivore.run(
        reservoir(tmp_path, rest=link, growth_grid=None, parameters=known), {"trials": 10}
    )
    first = years(result, "steady").iloc[0]
    final = np.append(0, piscivore.run(fish).tables["runs"]["final_weight_g"] / 1000).reshape(4, 5)
    between = interpn(
        [np.unique(each) for each in zip(*GRID, strict=True)], final, [0.7, first["ration"]]
    )
    assert first["spawning_weight_kg"] == pytest.approx(0.7 + 0.6 * (between.item() - 0.7))


KEYS = 'format = 1\nanalysis = "stocking"\nyears = [2015, 2024]\nvolume_km3 = 2\ntrials = 500\n'
LINKS = """
    draws = { study = "past/study.toml", table = "draws" }
    numbers = [
      { study = "past/study.toml", table = "cohorts", where = { year = 2015 } },
      "pike.csv",
    ]
    """


three_prey_tables = cache(three_prey.tables)


def assessed(tmp_path):
    """An assessment, and the tables of a stocking study of its lake."""
    frames = three_prey_tables(seed=2)
    fit = "[fit]\nsample = true\nwarmup = 200\ndraws = 600\n"
    three_prey.written(tmp_path / "past", frames, rest=fit)
    same = ("prey", "predators", "sizes", "length_weight", "maximum_consumption", "overlap")
    tables = {name: frames[name].to_csv(index=False) for name in (*same, "other_prey")}
    tables |= {
        "mortality": frames["mortality"].to_csv(index=False).replace("prey", "population")
        + "pike,0.2\n",
        "predator_numbers": "predator,age,number\nzander,1+,20000\n",
        "fishing": "predator,rate_per_yr\npike,0.3\n",
        "policies": "policy,pike\nfew,20000\nmany,200000\n",
    }
    (tmp_path / "pike.csv").write_text("population,age,number\npike,2,30000\n")
    return tables


@pytest.mark.parametrize(
    ("key", "column", "status", "words"),
    [
        ("", {}, 0, ""),
        ("", {"stock_measure": "Number", "recruit_lag": 1}, 0, ""),
        ("preference_width=0.1", {}, 0, "is 0.1, but search_rate was fitted with 0.01"),
        ("volume_km3=2000", {}, 0, "is 2000, but search_rate was fitted with 2"),
        ("", {"mature_age": 2}, 0, "a mature_age of 2, but its Ricker curve was fitted with 1"),
        ("", {"stock_measure": "biomass"}, 2, "biomass, but its Ricker curve was fitted with"),
    ],
)
def test_a_study_must_agree_with_its_assessment(tmp_path, capsys, key, column, status, words):
    tables = assessed(tmp_path)
    tables["prey"] = pd.read_csv(io.StringIO(tables["prey"])).assign(**column).to_csv(index=False)
    folder = study(tmp_path, KEYS, LINKS, **tables)
    ran = command(capsys, "check", folder, *(["--set", key] if key else []))
    assert ran.status == status
    assert words in ran.out + ran.err
    assert ("was fitted" in ran.out + ran.err) == bool(words)


@pytest.fixture(scope="module")
def linked_study(tmp_path_factory):
    """A linked study's own tables, its result, and the result tables of its assessment."""
    folder = tmp_path_factory.mktemp("linked")
    tables = assessed(folder)
    linked = piscivore.run(study(folder, KEYS, LINKS, **tables))
    return tables, linked, linked._record.runs["baseline"].links[0].outcome.tables


@pytest.mark.slow
def test_an_assessment_gives_the_parameters_and_the_start(tmp_path, linked_study):
    tables, linked, fitted = linked_study
    assert linked.ok
    start = fitted["cohorts"].query("year == 2015")
    assert years(linked, "few")["prey_biomass_kg"][2015] == pytest.approx(start["biomass_kg"].sum())
    found = metrics(linked)
    assert found.loc["many", "mean_prey_biomass_kg"] < found.loc["few", "mean_prey_biomass_kg"]
    assert {"search_rate", "ricker_curve:cisco"} < set(linked.tables["information"]["uncertainty"])

    tables = tables | {"draws": fitted["draws"][["draw", "parameter", "value"]].to_csv(index=False)}
    tables["numbers"] = start[["prey", "age", "number"]].to_csv(index=False) + "pike,2,30000"
    copied = piscivore.run(study(tmp_path / "copied", KEYS, **tables))
    pd.testing.assert_frame_equal(metrics(copied), found)


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::UserWarning")
def test_an_assessments_frames_serve_as_its_links_do(linked_study):
    tables, linked, fitted = linked_study
    pike = pd.DataFrame({"population": ["pike"], "age": 2, "number": 30_000})
    lake = as_frames(tables) | {"years": (2015, 2024), "volume_km3": 2, "trials": 500}
    lake["numbers"] = [fitted["cohorts"].query("year == 2015"), pike]
    sampled = simulate_policies(**lake, draws=fitted["draws"]).tables["policies"]
    pd.testing.assert_frame_equal(sampled, linked.tables["policies"].drop(columns="scenario"))

    used = fitted["parameters"]["parameter"].str.match("search_rate|ricker")
    estimates = fitted["parameters"].loc[used, ["parameter", "estimate", "se"]]
    normal = simulate_policies(**lake, parameters=estimates)
    assert normal.ok
    assert "search_rate" in set(normal.tables["information"]["uncertainty"])


@pytest.mark.slow
def test_a_fit_of_mortality_to_growth_drives_the_episodes(tmp_path):
    """Sixty years with little noise fix the model, so the posterior acts as the truth does."""
    random, effects = np.random.default_rng(1), [-2.0]
    weights = np.exp(random.normal(0, 0.3, 60))
    for weight in weights[1:]:
        effects.append(-1 + 0.6 * effects[-1] - 2 * np.log(weight) + random.normal(0, 0.05))
    series = pd.DataFrame({"year": np.arange(1950, 2010), "ln_effect": effects})
    grown = pd.DataFrame({"year": series["year"] + 1, "weight_kg": weights})
    study(
        tmp_path / "past",
        'format = 1\nanalysis = "mortality_growth"',
        "[fit]\nsample = true\ndraws = 1000\n",
        year_effects=series.to_csv(index=False),
        weights=grown.to_csv(index=False),
    )
    link = 'episode_draws = { study = "past/study.toml", table = "draws" }\n'
    rest, only = TABLES["parameters"].replace(LINK, ""), {"episodes.models": {"autoregressive": 1}}
    parameters = rest + "intercept,-1,,\npersistence,0.6,,\ngrowth_slope,2,,\nvariance,0.0025,,\n"
    linked = piscivore.run(reservoir(tmp_path, rest=link, parameters=rest), only)
    known = piscivore.run(reservoir(tmp_path / "known", parameters=parameters), only)
    rates = [years(e, "steady", "q50")["episode_mortality_per_yr"] for e in (linked, known)]
    np.testing.assert_allclose(*rates, rtol=0.1)
    assert "autoregressive_model" in set(linked.tables["information"]["uncertainty"])
