"""Results of the field analyses as inputs of the models, with no number retyped."""

import numpy as np
import pytest
from simulated import baseline

import piscivore

from support import study, write

ENERGY = "energy_density_j_per_g"
TABLES = {
    "runs": "species,first_day,last_day,start_weight_g,p\nwalleye,166,166,1000,0.5",
    "temperature": "temperature_c\n10",
    "diet": "prey,share\nalewife,1",
    "prey_energy": f"prey,{ENERGY}\nalewife,5000",
}


def one_day(folder, species, links, keys="", weight=1000, **tables):
    """A fish's budget on 15 June. `links` maps tables to the study whose result they are."""
    runs = TABLES["runs"].replace("walleye", species).replace("1000", str(weight))
    own = TABLES | {"runs": runs} | tables | dict.fromkeys(links)
    rest = "".join(
        f'{name} = {{ study = "{to}", table = "{name}" }}\n' for name, to in links.items()
    )
    result = piscivore.run(study(folder, f'analysis = "energetics"\n{keys}', rest, **own))
    assert result.ok, result.warnings
    return result.tables["runs"].iloc[0]


@pytest.fixture(scope="module")
def calorimetry(tmp_path_factory):
    """The path of a study with a seasonal prey, two segments, a constant and dried fish."""
    rows = [f"alewife,{month},,,{energy}" for month, energy in ((6, 4000), (7, 5200))] * 3
    for number, weight in enumerate(range(200, 5000, 300)):
        energy = 5800 + 2 * min(weight, 1500) + 0.5 * weight + 20 * (-1) ** number
        rows.append(f"lake_trout,,{weight},,{energy}")
    rows += ["burbot,,500,,5500", "burbot,,1000,,5800", "burbot,,1500,,5550"]
    rows += ["walleye,,,70,7100", "walleye,,,75,5200", "walleye,,,78,4300"]
    keys = """
        analysis = "energy_density"
        based_on = { lake_trout = "lake_trout_huron_central", burbot = "burbot_huron" }
    """
    samples = "\n".join([f"species,month,weight_g,water_percent,{ENERGY}", *rows])
    return study(tmp_path_factory.mktemp("calorimetry"), keys, samples=samples).as_posix()


@pytest.fixture(scope="module")
def densities(calorimetry):
    result = piscivore.run(calorimetry)
    lines = result.tables["weight_lines"].set_index("species")
    assert 500 < lines["cutoff_g"]["lake_trout"] < 4000
    assert lines["slope_j_per_g_per_g"]["burbot"] == 0
    return result


def test_prey_energy(tmp_path, calorimetry, densities):
    day = one_day(tmp_path, "walleye_huron", {"prey_energy": calorimetry})
    june = baseline(densities, "prey_energy").query("prey == 'alewife' and month == 6")
    assert day.consumption_j / day.consumption_g == pytest.approx(june[ENERGY].item())


def test_predator_energy(tmp_path, calorimetry, densities):
    keys = 'species.alewife.based_on = "walleye_huron"'
    day = one_day(tmp_path, "alewife", {"predator_energy": calorimetry}, keys)
    series = baseline(densities, "predator_energy").query("species == 'alewife'")
    start, end = np.interp([166, 167], series["day"], series[ENERGY])
    assert day.final_weight_g * end - 1000 * start == pytest.approx(day.growth_j)


@pytest.mark.parametrize(
    ("species", "weight"), [("lake_trout", 500), ("lake_trout", 4000), ("burbot", 900)]
)
def test_species_with_a_line_on_weight(tmp_path, calorimetry, densities, species, weight):
    links, shares = {"species": calorimetry}, "prey,indigestible\nalewife,0.033"
    day = one_day(tmp_path, species, links, weight=weight, indigestible=shares)
    line = baseline(densities, "weight_lines").set_index("species").loc[species]
    side = "large_" * bool(weight > line.cutoff_g)
    weights = np.array([weight, day.final_weight_g])
    energy = weights * (
        line[f"{side}intercept_j_per_g"] + line[f"{side}slope_j_per_g_per_g"] * weights
    )
    assert energy[1] - energy[0] == pytest.approx(day.growth_j)


def test_species_with_a_single_line(tmp_path):
    fish = "".join(f"pike,{weight},{4000 + weight}\n" for weight in (100, 900, 1500, 3000))
    keys = 'analysis = "energy_density"\nbased_on.pike = "walleye_huron"'
    study(tmp_path / "fish", keys, samples=f"species,weight_g,{ENERGY}\n{fish}")
    day = one_day(tmp_path, "pike", {"species": "fish"})
    assert day.final_weight_g * (4000 + day.final_weight_g) - 5e6 == pytest.approx(day.growth_j)


def test_species_from_the_laboratory(tmp_path, run_example):
    links, shares = {"species": "lake-trout-laboratory"}, "prey,indigestible\nalewife,0.033"
    day = one_day(tmp_path, "laboratory_trout", links, indigestible=shares)
    fit = run_example("lake-trout-laboratory").tables["species"].iloc[0]
    assert day.consumption_g == pytest.approx(
        0.5 * fit.CA * 1000 ** (1 + fit.CB) * np.exp(10 * fit.CQ)
    )
    speed = fit.ACT * 1000**fit.RK4 * np.exp(10 * fit.BACT)
    oxygen = fit.RA * 1000 ** (1 + fit.RB) * np.exp(10 * fit.RQ + fit.RTO * speed)
    assert day.respiration_j == pytest.approx(13_560 * oxygen)


def test_a_laboratory_set_takes_a_line_on_weight(tmp_path, run_example):
    keys = 'analysis = "energy_density"\nbased_on.trout = "laboratory_trout"'
    link = 'species = { study = "lake-trout-laboratory", table = "species" }'
    folder = study(tmp_path, keys, link, samples=f"species,{ENERGY}\ntrout,7000\ntrout,8000")
    both = piscivore.run(folder).tables["species"]
    fit = run_example("lake-trout-laboratory").tables["species"]
    assert both[["CA", "PREDEDEQ", "ED"]].values.tolist() == [[fit["CA"].item(), 1, 7500]]


def test_fitted_equations_serve_a_later_study(tmp_path, calorimetry, densities):
    link = f'equations = {{ study = "{calorimetry}", table = "equations" }}'
    folder = study(
        tmp_path, 'analysis = "energy_density"', link, samples="species,water\nwalleye,72"
    )
    line = baseline(densities, "equations").set_index("species").loc["walleye"]
    expected = line.intercept_j_per_g + 72 * line.slope_j_per_g_per_percent
    assert piscivore.run(folder).tables["summary"][ENERGY].item() == pytest.approx(expected)


CHAIN = {
    "energetics.toml": """
        analysis = "energetics"
        seasonal = true
        [tables]
        runs = "runs.csv"
        temperature = "temperature.csv"
        prey_energy = "prey_energy.csv"
        diet = { study = "reservoir-diet", table = "diet" }
    """,
    "runs.csv": """
        population,species,age,first_day,last_day,start_weight_g,end_weight_g
        walleye,walleye_huron,1,2024-05-01,2024-05-31,125,150
        walleye,walleye_huron,2,2024-05-01,2024-09-30,380,700
    """,
    "temperature.csv": "temperature_c\n20",
    "prey_energy.csv": f"prey,{ENERGY}\nperch,4500\nshad,5500\nshiner,5000\ninvertebrates,3000",
    "study.toml": """
        analysis = "demand"
        years = [2025, 2025]
        [tables]
        populations = "populations.csv"
        mortality = "mortality.csv"
        recruits = "recruits.csv"
        weights = { study = "reservoir-size-at-age", table = "weights" }
        diet = { study = "reservoir-diet", table = "mean_diet" }
        conversion_efficiency = { study = "energetics.toml", table = "conversion_efficiency" }

        [[scenarios.heavier_shad.changes]]
        study = "reservoir-diet"
        table = "prey"
        column = "weight_a"
        where.prey = "shad"
        times = 2
    """,
    "populations.csv": "population,first_age,last_age\nwalleye,1,3",
    "mortality.csv": "population,rate_per_yr\nwalleye,0.5",
    "recruits.csv": "population,number\nwalleye,1000",
}


@pytest.mark.slow
def test_stomachs_to_diet_to_energetics_to_demand(tmp_path, run_example):
    write(tmp_path, CHAIN)
    diets = run_example("reservoir-diet")
    energetics, demand = map(piscivore.run, (tmp_path / "energetics.toml", tmp_path))
    may = diets.tables["diet"].query("age == '1' and period == 'May'").set_index("prey")["share"]
    eaten = (
        energetics.tables["consumption_by_prey"]
        .query("run == 1")
        .set_index("prey")["consumption_g"]
    )
    assert (eaten / eaten.sum()).to_dict() == pytest.approx(may.to_dict())

    start, end = run_example("reservoir-size-at-age").tables["weights"]["weight_g"][:2] / 1000
    growth = np.log(end / start)
    production = 1000 * start * growth * np.expm1(growth - 0.5) / (growth - 0.5)
    mean = diets.tables["mean_diet"].query("age == '1'").set_index("prey")["share"]
    expected = production / (25 / eaten.sum()) * mean
    found = (
        demand.tables["consumption"]
        .query("age == 1")
        .set_index(["scenario", "prey"])["consumption_kg"]
    )
    assert found["baseline"].to_dict() == pytest.approx(expected.to_dict())

    # A change to the stomachs' rules reaches demand by both paths: more shad, and richer food.
    assert found["heavier_shad", "shad"] > found["baseline", "shad"]
    assert found["heavier_shad"].sum() < found["baseline"].sum()
