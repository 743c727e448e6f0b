"""A small invented reservoir, as a study's tables, and random webs, for the food-web tests."""

import numpy as np
import pandas as pd

import piscivore
from piscivore.foodweb.web import StanzaSpecies, WebArrays
from piscivore.study.result import check_study, open_study

import support

GROUPS = """
    group,type,biomass,pb,qb,ee,pq
    pike,consumer,1,0.5,3,,
    roach,consumer,8,1.2,6,,
    water fleas,consumer,5,20,80,,
    algae,producer,10,100,,,
    mud,detritus,50,,,,
"""
DIET = """
    predator,prey,share
    pike,roach,0.9
    pike,water fleas,0.1
    roach,water fleas,0.8
    roach,mud,0.2
    water fleas,algae,0.9
    water fleas,mud,0.1
"""
CATCH = """
    fleet,group,landings,discards
    anglers,pike,0.2,0.05
    nets,roach,1,0
"""
# The same web with young pike as a stanza of their own.
STANZAS = {
    "groups": GROUPS + "    young pike,consumer,,2,,,\n",
    "diet": DIET + "    young pike,water fleas,1\n",
    "species": "species,growth_k_per_yr\npike,0.3\n",
    "stanzas": "group,species,first_age_months\nyoung pike,pike,0\npike,pike,24\n",
}
# A smaller one, as the tables of an EwE file.
POND = {
    "EcopathModel": ("Name,FirstYear", '"Pond, north",1990'),
    "EcopathGroup": (
        "GroupID,Sequence,GroupName,Type,Biomass,ProdBiom,ConsBiom,EcoEfficiency,Unassim",
        "7,2,Algae,1,10,20,-9999,-9999,0",
        "3,1,Carp,0,2,1,10,-9999,20",
        "5,3,Mud,2,5,-9999,-9999,-9999,0",
    ),
    "EcopathDietComp": ("PredID,PreyID,Diet,DetritusFate", "3,7,1,0", "3,5,0,1", "7,5,0,1"),
    "EcopathFleet": ("FleetID,Sequence,FleetName", "1,1,Nets"),
    "EcopathCatch": ("FleetID,GroupID,Landing,Discards", "1,3,0.5,0"),
    "EcosimScenario": ("ScenarioID,ScenarioName,TotalTime", "1,Plain,5"),
}
COUNT = 10  # groups in a random web


def random_web(chance):
    """Groups 0 and 1 are stanzas, 7 is the producer, 8 and 9 are pools. Each eats later ones."""
    kind, zeros = np.arange(COUNT), np.zeros(COUNT)
    consumer = kind < 7
    diet = np.tril(chance.uniform(0.1, 1, (COUNT, COUNT)), -1) * consumer
    diet[1, 0] = 0
    imported = chance.uniform(0, 0.2, COUNT) * consumer
    diet *= (1 - imported) / np.maximum(diet.sum(axis=0), 1e-9)
    pb = np.array([0.6, 2, 1, 2, 4, 10, 30, 100, np.nan, np.nan]) * chance.uniform(0.8, 1.2, COUNT)
    landings = np.zeros((2, COUNT))
    landings[0, 0], landings[1, 2] = chance.uniform(0.05, 0.2, 2)
    fate = chance.dirichlet([1, 1], COUNT)
    fate[8:] = [[0, 0.5], [0, 0]]
    return WebArrays(
        names=tuple("abcdefghij"),
        fleets=("hooks", "nets"),
        producer=kind == 7,
        detritus=kind > 7,
        absent=kind < 0,
        biomass=np.array([1, *[np.nan] * 7, 100, 300]),
        pb=pb,
        qb=np.where(consumer & (kind != 1), 5 * pb, np.nan),
        ee=np.where((kind > 1) & (kind < 8), chance.uniform(0.2, 0.5, COUNT), np.nan),
        pq=zeros * np.nan,
        unassimilated=0.3 * consumer,
        accumulation=zeros,
        accumulation_rate=zeros,
        immigration=0.01 * (kind == 3),
        emigration=0.02 * (kind == 4),
        emigration_rate=0.1 * (kind == 2),
        detritus_import=1e4 * (kind > 7),
        diet=diet,
        imported_diet=imported,
        landings=landings,
        discards=landings / 2,
        discard_mortality=np.full((2, COUNT), 0.5),
        detritus_fate=fate,
        discard_fate=np.eye(2),
        species=(
            StanzaSpecies(
                "a", np.array([1, 0]), np.array([0, 12]), np.ones(2), chance.uniform(0.2, 0.6)
            ),
        ),
    )


def pond(folder, start="", **changed):
    tables = [
        f'<Table Name="{name}" Columns="{columns}" Num="999999999999">'
        + "".join(f"<Row>{row}</Row>" for row in rows)
        + "</Table>"
        for name, (columns, *rows) in (POND | changed).items()
    ]
    (folder / "pond.eiixml").write_text(f"{start}<EwEModel>{''.join(tables)}</EwEModel>")
    return folder / "pond.eiixml"


def reservoir(folder, keys="years = 10", **tables):
    every = {"groups": GROUPS, "diet": DIET, "catch": CATCH} | tables
    return support.study(folder, f'analysis = "foodweb"\n{keys}', **every)


def run(folder, keys="years = 10", **tables):
    return piscivore.run(reservoir(folder, keys, **tables))


def plan_of(study, overrides=None):
    record = check_study(open_study(str(study), overrides or {}))
    record.findings.stop_on_errors()
    return record.runs["baseline"].plan.plan


def by_group(result, table="biomass", column="biomass"):
    """A result's column with a row for each month or year, and a column for each group."""
    frame = result.tables[table]
    wide = frame.pivot(index=frame.columns[1], columns="group", values=column)
    return wide[result.tables["balance"]["group"]]


def balanced(result):
    return result.tables["balance"].set_index("group")


def assert_same_tables(called, studied):
    """A function's result has exactly the study's tables, but for the column `scenario`."""
    assert called.ok == studied.ok
    assert called.tables.keys() == studied.tables.keys()
    for name, frame in called.tables.items():
        expected = studied.tables[name].drop(columns="scenario")
        pd.testing.assert_frame_equal(frame, expected, check_exact=True, obj=name)


def gap(ours, theirs, floor=0.0):
    """Relative differences, against at least `floor`."""
    theirs = np.asarray(theirs, float)
    return np.abs(np.asarray(ours, float) - theirs) / np.maximum(np.abs(theirs), floor)
