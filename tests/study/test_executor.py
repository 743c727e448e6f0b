"""Draws that are taken together, against the same draws one by one."""

import numpy as np
import pandas as pd
import pytest

from piscivore.errors import Findings
from piscivore.examples import example_folders
from piscivore.models.draws import DrawInputs
from piscivore.models.interface import Context
from piscivore.study.cache import LruCache
from piscivore.study.executor import Executor
from piscivore.study.result import open_study, run_study

from reservoir import demand, energetics

HURON = example_folders()["huron-forage"]
BASS = "population,{}\nstriped bass,{}\n"


def every_demand_table(folder):
    return demand(
        folder,
        keys="reference_ratios = { high = 0.3 }",
        populations="population,first_age,last_age,pulse_after_months,stocking_survival\n"
        "striped bass,1,3,7,0.8\nblue catfish,2,3,,1\n",
        pulses=BASS.format("harvest,maturation", "0.1,0.2"),
        mortality_scaling="cause,year,factor\nnatural,2032+,0.9\n",
        size_limits=BASS.format("cause,minimum_length_mm,hooking_mortality", "angling,400,0.1"),
        length_growth=BASS.format("l_infinity_mm,k_per_yr,t0_yr,cv", "900,0.3,-0.2,0.1"),
        harvest=BASS.format("year,yield_kg", "2032,900"),
        site_stocking="site,number\ndam,500\nriver,900\n",
        movement="site,striped bass,blue catfish\ndam,0.5,0.5\nriver,1,0\n",
        prey_biomass="year,shad (kg),crayfish (kg)\n2031,9e4,5e3\n2033,2e4,4e3\n",
    )


def assessed_and_sustained(folder):
    numbers = "".join(f"striped bass,{y},{a},{9000 / a}\n" for y in (2030, 2031) for a in (1, 2, 3))
    return demand(
        folder,
        mortality="population,cause,rate_per_yr\nstriped bass,natural,0.3\n"
        "blue catfish,natural,0.25\nblue catfish,angling,0.2\n",
        numbers=f"population,year,age,number\n{numbers}",
        recruits=None,
        equilibrium_yield="population,yield_kg\nblue catfish,500\n",
    )


def every_energetics_table(folder):
    by_prey = "shad,crayfish\n{},{}\n".format
    return energetics(
        folder,
        keys="daily = true\ntiming = true",
        runs="population,age,species,first_day,last_day,start_weight_g,end_weight_g,p,number,"
        "follows,preferred_temperature_c,contaminant_form,start_contaminant_ug_per_g\n"
        "pike,1,walleye_huron,100,200,400,520,,50,,20,2,0.1\n"
        "pike,2,walleye_huron,201,300,,,0.4,,yes,,2,\n"
        "trout,3,lake_trout_michigan,1,150,900,1100,,10,,,,\n",
        diet="day,shad,crayfish\n1,0.75,0.25\n365,0.5,0.5\n",
        indigestible=by_prey(0.03, 0.1),
        predator_energy="species,day,energy_density_j_per_g\nwalleye_huron,1,6000\nwalleye_huron,300,6500\n",
        spawning="day,share\n120,0.05\n",
        mortality="rate_per_yr\n0.4\n",
        prey_phosphorus=by_prey(0.005, 0.002),
        phosphorus_assimilation=by_prey(0.7, 0.6),
        predator_phosphorus="content_g_per_g\n0.005\n",
        prey_contaminant=by_prey(0.2, 0.1),
        contaminant_assimilation=by_prey(0.8, 0.7),
        stocking="population,year,number\npike,2020-2022,1000\n",
    )


def inputs_of(study):
    opened = open_study(str(study), {"scenarios": {}})
    return opened.analysis.model, run_study(opened, Context(), {}).runs["baseline"].inputs


def with_factors(inputs, factors):
    """`factors` has, by table and column, an array of [draw, row] or [draw, 1]."""
    tables = dict(inputs.tables)
    for (name, column), factor in factors.items():
        tables[name] = tables[name].with_columns(**{column: tables[name][column] * factor})
    return DrawInputs([inputs.settings] * len(factor), tables, inputs.place)


def executed(model, inputs):
    """Each draw's findings, and its outcome unless it has errors."""
    findings, outcomes = [Findings() for _ in inputs.settings], {}
    for draws, result in Executor(LruCache()).execute(model, inputs, findings, Context()):
        outcomes |= {draw: result.outcome(position) for position, draw in enumerate(draws)}
    return [(each, None if each.errors else outcomes[draw]) for draw, each in enumerate(findings)]


def assert_as_alone(model, inputs):
    together = executed(model, inputs)
    for draw, (findings, outcome) in enumerate(together):
        expected, alone = executed(model, DrawInputs.of(inputs.draw(draw)))[0]
        for kind in ("errors", "failures", "warnings"):
            assert getattr(findings, kind) == getattr(expected, kind)
        if alone:
            assert [c.verdict for c in outcome.checks] == [c.verdict for c in alone.checks]
            assert outcome.tables.keys() == alone.tables.keys()
            for name, table in alone.tables.items():
                # Only the order of sums may differ.
                pd.testing.assert_frame_equal(outcome.tables[name], table, rtol=1e-11, obj=name)
    return together


def value_columns(inputs):
    return [
        (name, column)
        for name, table in inputs.tables.items()
        for column in table.schema.values
        if len(table) and column in table and name != "species"
    ]


STUDIES = [every_demand_table, assessed_and_sustained, every_energetics_table]
EXAMPLES = [
    pytest.param(lambda _, name=name: HURON / name, id=name, marks=pytest.mark.slow)
    for name in ("study.toml", "historical.toml", "energetics.toml")
]


@pytest.mark.parametrize("study", [*STUDIES, *EXAMPLES])
def test_draws_of_every_value_at_once_give_what_each_gives_alone(study, tmp_path):
    (model, inputs), random = inputs_of(study(tmp_path)), np.random.default_rng(1)
    factors = {
        (name, column): random.uniform(0.995, 1, (3, len(inputs.tables[name])))
        for name, column in value_columns(inputs)
    }
    assert all(outcome for _, outcome in assert_as_alone(model, with_factors(inputs, factors)))


@pytest.mark.slow
@pytest.mark.parametrize("study", STUDIES)
def test_a_draw_of_any_one_column_moves_the_results(study, tmp_path):
    """A value that a binding had kept would narrow the intervals in silence."""
    model, inputs = inputs_of(study(tmp_path))
    for name, column in value_columns(inputs):
        factor = np.ones((2, len(inputs.tables[name])))
        factor[1] = np.linspace(0.99, 0.995, factor.shape[1])
        (_, first), (_, second) = assert_as_alone(
            model, with_factors(inputs, {(name, column): factor})
        )
        assert not all(table.equals(second.tables[key]) for key, table in first.tables.items()), (
            column
        )


@pytest.mark.parametrize(
    "study, table, column, factor, kind, message",
    [
        (demand, "diet", "share", 1.4, "errors", "add to 1.4"),
        (demand, "mortality", "rate_per_yr", 0, "errors", "nothing kills the oldest"),
        (demand, "weights", "weight_kg", [1, 0.1, 1, 1, 1], "warnings", "loses weight at age 1"),
        (every_demand_table, "movement", "share", 0.5, "errors", "shares for dam add to 0.5"),
        (every_demand_table, "harvest", "yield_kg", 1e4, "errors", "cannot take 9,000,000 kg"),
        (assessed_and_sustained, "mortality", "rate_per_yr", [1, 1, 0], "errors", "no fishery"),
        (energetics, "diet", "share", 0.5, "errors", "add to 0.5"),
        (energetics, "temperature", "temperature_c", 1.6, "failures", "(RTM) is lethal"),
        (energetics, "runs", "end_weight_g", 5, "warnings", "p is above 1"),
        (every_energetics_table, "runs", "end_weight_g", [1, 1, 900], "failures", "cannot weigh"),
        (every_energetics_table, "runs", "number", 0, "errors", "its runs must be one life"),
    ],
)
def test_a_bad_draw_is_named_and_spoils_no_other(
    tmp_path, study, table, column, factor, kind, message
):
    model, inputs = inputs_of(study(tmp_path))
    factors = np.ones((3, len(inputs.tables[table])))
    factors[1] = factor
    results = assert_as_alone(model, with_factors(inputs, {(table, column): factors}))
    told = [any(message in str(each) for each in getattr(found, kind)) for found, _ in results]
    assert told == [False, True, False]


def test_a_prey_that_only_one_draw_eats_needs_its_energy_there(tmp_path):
    study = energetics(tmp_path, diet="shad,eel\n1,0\n")
    model, inputs = inputs_of(study)
    diet = inputs.tables["diet"].with_columns(share=np.array([[1, 0], [0.9, 0.1]]))
    drawn = DrawInputs([inputs.settings] * 2, inputs.tables | {"diet": diet}, inputs.place)
    (_, fed), (findings, _) = assert_as_alone(model, drawn)
    assert fed.tables["runs"]["status"].item() == "ok"
    assert 'has no value for "eel", which is eaten' in str(findings.errors[0])


def test_draws_that_differ_in_more_than_values_take_turns(tmp_path):
    model, inputs = inputs_of(energetics(tmp_path))
    drawn = with_factors(inputs, {("runs", "last_day"): np.array([[1], [0.8]])})
    ends = [
        outcome.tables["runs"]["last_day"].item() for _, outcome in assert_as_alone(model, drawn)
    ]
    assert ends == [250, 200]
    floors = [inputs.settings.model_copy(update={"waste_floor_c": floor}) for floor in (1.0, 10.0)]
    cold = inputs.tables["temperature"].with_columns(temperature_c=np.array([8.0, 9, 8]))
    drawn = DrawInputs(floors, inputs.tables | {"temperature": cold}, inputs.place)
    assert (
        len({outcome.tables["runs"]["p"].item() for _, outcome in assert_as_alone(model, drawn)})
        == 2
    )


def test_a_binding_sees_no_value_and_serves_every_point_of_a_sweep(tmp_path, monkeypatch):
    from piscivore.demand.forage import binding

    seen, bind_movement = [], binding.bind_movement
    monkeypatch.setattr(
        binding,
        "bind_movement",
        lambda tables, findings: seen.append(tables) or bind_movement(tables, findings),
    )
    rest = '[sweeps.more]\ntable = "recruits"\ncolumn = "number"\ntimes = [0.5, 2, 3]\n'
    result = run_study(open_study(str(demand(tmp_path, rest)), {}), Context(), {})
    assert (
        result.tables["sweeps"].query("measure.str.startswith('Prey')")["estimate"].nunique() == 3
    )
    assert len(seen) == 1
    assert {*seen[0]["weights"]["weight_kg"], *seen[0]["mortality"]["rate_per_yr"]} == {1}
