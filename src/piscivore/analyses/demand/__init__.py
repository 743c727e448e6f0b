"""Forage demand: how much prey age-structured predator populations eat."""

from piscivore.analyses.default_levers import for_demand
from piscivore.analyses.demand.summary import lines, summarise
from piscivore.analyses.interface import Analysis, Measure
from piscivore.demand.forage.model import MODEL

MEASURES = (
    Measure(name="Prey eaten (kg a year)", table="summary", column="consumption_kg"),
    Measure(name="Predator biomass (kg)", table="summary", column="biomass_kg"),
    Measure(name="Yield (kg a year)", table="summary", column="yield_kg"),
)

ANALYSIS = Analysis(MODEL, summarise, MEASURES, lines, levers=for_demand)
