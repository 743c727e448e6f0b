"""Bioenergetics: how much one fish eats to grow as it does, for any number of runs."""

from piscivore.analyses.default_levers import for_energetics
from piscivore.analyses.energetics.figures import banded_figures
from piscivore.analyses.energetics.summary import summarise
from piscivore.analyses.interface import Analysis, Measure
from piscivore.energetics.runs.model import MODEL

MEASURES = (
    Measure(name="Prey eaten (g)", table="runs", column="population_consumption_g"),
    Measure(name="Final weight of the runs together (g)", table="runs", column="final_weight_g"),
)

ANALYSIS = Analysis(MODEL, summarise, MEASURES, charts=banded_figures, levers=for_energetics)
