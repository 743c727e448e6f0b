"""A web's inputs from assessments, against the equations written out."""

import numpy as np
import pytest

import piscivore

import support

COHORTS = """
    population,year,age,number,weight_kg,total_per_yr,fishing_per_yr
    north,2000,3,9000,0.5,0.3,0.05
    north,2000,4,5000,1,0.5,0.2
    north,2000,5,2000,2,0.8,0.5
    south,2000,4,1000,1.5,0.4,0.1
"""
EATEN = "population,year,age,prey,consumption_kg\nsouth,2000,4,a,3000\nsouth,2000,4,b,1000"
MEMBERS = "group,population,age,leading\nyoung,north,3,no\nold,north,4+,yes\nold,south,4+,yes"


def study(folder, keys="area_km2 = 2", **tables):
    every = {"cohorts": COHORTS, "members": MEMBERS} | tables
    return support.study(folder, f'analysis = "web_inputs"\n{keys}', **every)


def test_equations_1_to_5(tmp_path):
    tables = piscivore.run(study(tmp_path)).tables
    start, z, f = np.array([[5000, 4000, 1500], [0.5, 0.8, 0.4], [0.2, 0.5, 0.1]])
    mean = start / z * (1 - np.exp(-z))
    total = -np.log(mean @ np.exp(-z) / mean.sum())
    fishing = (f * mean).sum() * total / (start.sum() * (1 - np.exp(-total)))
    old = tables["annual"].set_index("group").loc["old", ["biomass", "pb", "fishing_per_yr"]]
    assert old.tolist() == pytest.approx([mean.sum() * 1000 / 2e6, total, fishing])
    young = tables["groups"].set_index("group").loc["young"]
    assert np.isnan(young["biomass"])
    assert young["pb"] == pytest.approx(0.3)


@pytest.mark.slow
def test_the_example_has_the_linked_consumption():
    tables = piscivore.run("huron-web-inputs").tables
    groups = tables["groups"].set_index("group")
    eaten = piscivore.run("huron-forage").tables["consumption"]
    eaten = eaten.query("scenario == 'baseline' and population == 'burbot' and year == 1999")
    eaten = eaten.query("age >= 3").groupby("prey")["consumption_kg"].sum()
    burbot = groups.loc["burbot_3p"]
    assert burbot["biomass"] * burbot["qb"] * 26505e3 == pytest.approx(eaten.sum())
    diet = tables["diet"].query("predator == 'burbot_3p'").set_index("prey")["share"]
    assert diet.to_dict() == pytest.approx((eaten[eaten > 0] / eaten.sum()).to_dict())


def test_the_results_link_into_a_web(tmp_path):
    members, prey = "group,population\ncarp,south", "prey,group\na,weed\nb,weed"
    study(tmp_path / "inputs", members=members, consumption=EATEN, prey_groups=prey)
    links = """
        groups = ["weed.csv", { study = "inputs", table = "groups" }]
        diet = { study = "inputs", table = "diet" }
    """
    support.write(tmp_path, {"weed.csv": "group,type,biomass,pb\nweed,producer,4,5"})
    web = piscivore.run(support.study(tmp_path, 'analysis = "foodweb"\nyears = 0', links))
    assert web.tables["balance"]["ee"][0] == pytest.approx(4000 / 2000 / 20)


@pytest.mark.parametrize(
    ("keys", "tables", "message"),
    [
        ("", {}, "area_km2: is missing"),
        ("area_km2 = 2\nyear = 1990", {}, "the cohorts have fish in 2000"),
        ("area_km2 = 2", {"members": MEMBERS + "\nfry,south,0,no"}, "has no fish of these ages"),
        ("area_km2 = 2", {"members": MEMBERS + "\nx,east,1,no"}, 'there is no population "east"'),
        ("area_km2 = 2", {"cohorts": COHORTS.replace("0.05", "0.5")}, "more than total mortality"),
        ("area_km2 = 2", {"consumption": EATEN}, "has no row for north of age 4 in 2000"),
        ("area_km2 = 2\neuphotic_depth_m = 9", {}, "needs both"),
    ],
)
def test_refusals(tmp_path, keys, tables, message):
    assert message in support.refusal(study(tmp_path, keys, **tables))
