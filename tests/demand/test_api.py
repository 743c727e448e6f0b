"""Forage demand from data frames."""

import io
import textwrap
import tomllib

import numpy as np
import pandas as pd
import pytest

import piscivore
from piscivore import demand, energetics, population
from piscivore.examples import example_folders

import reservoir

FRAMES = {
    name: pd.read_csv(io.StringIO(textwrap.dedent(text).strip()))
    for name, text in reservoir.DEMAND.items()
}
pytestmark = pytest.mark.filterwarnings("ignore:.*ages that do not grow")


def test_it_gives_the_studys_tables_and_warnings(tmp_path):
    ours = demand.forage_demand(**FRAMES, years=(2030, 2034))
    study = piscivore.run(reservoir.demand(tmp_path))
    assert (list(ours.tables), ours.warnings) == (list(study.tables), study.warnings)
    for name, table in ours.tables.items():
        pd.testing.assert_frame_equal(table, study.tables[name].drop(columns="scenario"))


def test_the_equations_give_a_cohorts_consumption():
    cohorts = demand.forage_demand(**FRAMES, years=(2030, 2030)).tables["cohorts"]
    number = 10_000 * np.exp(-0.3)
    production = population.gross_production(number * 1.0, np.log(2.5 / 1.0), 0.3 + 0.2)
    ours = cohorts.query("population == 'striped bass' and age == 2").iloc[0]
    assert ours["consumption_kg"] == pytest.approx(
        demand.consumption_from_production(production, 0.2)
    )
    deaths = demand.forage_demand(**FRAMES, years=(2030, 2030)).tables["deaths"]
    angled = deaths.query("cause == 'angling' and age == 2")["number"].item()
    assert angled == pytest.approx(population.baranov_catch(number, 0.2, 0.3))


def test_the_bioenergetics_feed_it_and_poorer_prey_raise_it():
    def eaten(prey_energy):
        weights = {"age": [1, 2], "start_weight_g": [200, 500], "end_weight_g": [500, 900]}
        runs = pd.DataFrame(weights).assign(species="walleye_huron", first_day=1, last_day=365)
        walleye, diet = pd.DataFrame({"population": ["walleye"]}), pd.DataFrame({"perch": [1]})
        fed = energetics.run_cohorts(
            runs.assign(population="walleye"),
            pd.DataFrame({"temperature_c": [14]}),
            diet,
            pd.DataFrame({"perch": [prey_energy]}),
        )
        result = demand.forage_demand(
            walleye.assign(first_age=1, last_age=2, plus_group=False),
            runs[list(weights)].assign(population="walleye"),
            walleye.assign(rate_per_yr=0),
            walleye.join(diet),
            fed.tables["conversion_efficiency"],
            years=(1, 1),
            recruits=walleye.assign(number=1000),
        )
        assert result.warnings == []
        # Without deaths, a thousand fish eat in kilograms what one eats in grams.
        total = result.tables["annual"]["consumption_kg"].item()
        assert total == pytest.approx(fed.tables["runs"]["consumption_g"].sum())
        return total

    assert 1.25 < eaten(4000) / eaten(5000) < 1.4  # a richer ration also wastes a smaller share


def test_the_main_example_runs_from_frames_alone():
    folder = example_folders()["huron-forage"]
    keys = tomllib.loads((folder / "study.toml").read_text("utf-8"))
    frames = {
        name: pd.read_csv(folder / file)
        for name, file in keys["tables"].items()
        if isinstance(file, str)
    }
    efficiency = piscivore.run(folder / "energetics.toml").tables["conversion_efficiency"]
    result = demand.forage_demand(
        **frames,
        conversion_efficiency=[
            efficiency,
            pd.read_csv(folder / keys["tables"]["conversion_efficiency"][1]),
        ],
        years=keys["years"],
        summary_years=keys["summary_years"],
    )
    assert round(result.tables["summary"]["consumption_kg"].sum() / 1e6, 1) == 44.6


def test_a_gap_in_the_year_before_the_first_is_pointed_out():
    def warnings(years):
        stocking = pd.DataFrame({"population": "striped bass", "year": years, "number": 9000})
        with pytest.warns(UserWarning, match="."):
            return demand.forage_demand(**FRAMES | {"stocking": stocking}, years=range(2030, 2032))

    assert "but not 2029" in str(warnings([2027, 2028, 2030, 2031]).warnings)
    assert "but not" not in str(warnings([2030, 2031]).warnings)


def test_an_efficiency_in_percent_is_refused():
    with pytest.raises(piscivore.InputError, match="Divide percentages by 100"):
        demand.consumption_from_production(500, 20)
