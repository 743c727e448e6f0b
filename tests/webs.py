"""A small invented reservoir, as a study's tables, for the food-web tests."""

import numpy as np

import piscivore
from piscivore.study.record import check_study, open_study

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


def reservoir(folder, keys="years = 10", **tables):
    every = {"groups": GROUPS, "diet": DIET, "catch": CATCH} | tables
    return support.study(folder, f'analysis = "foodweb"\n{keys}', **every)


def run(folder, keys="years = 10", **tables):
    return piscivore.run(reservoir(folder, keys, **tables))


def plan_of(study, overrides=None):
    record = check_study(open_study(str(study), overrides or {}))
    record.findings.stop_on_errors()
    return record.stages["baseline"].plan


def by_group(result, table="biomass", column="biomass"):
    """A result's column with a row for each month or year, and a column for each group."""
    frame = result.tables[table]
    wide = frame.pivot(index=frame.columns[1], columns="group", values=column)
    return wide[result.tables["balance"]["group"]]


def balanced(result):
    return result.tables["balance"].set_index("group")


def gap(ours, theirs, floor=0.0):
    """Relative differences, against at least `floor`."""
    theirs = np.asarray(theirs, float)
    return np.abs(np.asarray(ours, float) - theirs) / np.maximum(np.abs(theirs), floor)
