"""Bioenergetics: how much one fish eats to grow as it does, for any number of runs."""

from functools import partial

from piscivore.analyses.default_levers import for_energetics
from piscivore.analyses.energetics.figures import banded_figures
from piscivore.analyses.energetics.summary import summarise
from piscivore.analyses.interface import Analysis, Measure, Total
from piscivore.energetics.runs.model import MODEL

MEASURES = (
    Measure(name="Prey eaten (g)", table="runs", column="population_consumption_g"),
    Measure(name="Final weight of the runs together (g)", table="runs", column="final_weight_g"),
)

_EATEN = partial(Total, table="consumption_by_prey", column="population_consumption_g")
TOTALS = [
    _EATEN(name="Prey eaten by prey (g)", by=["prey"]),
    _EATEN(name="Prey eaten by predator (g)", by=["population"]),
    Total(
        name="Prey eaten by year (kg)",
        table="stocked_consumption",
        column="consumption_kg",
        by=["year"],
    ),
]

ANALYSIS = Analysis(
    MODEL,
    summarise,
    MEASURES,
    charts=banded_figures,
    levers=for_energetics,
    totals=lambda settings: TOTALS,
)
