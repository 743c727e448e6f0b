"""The predation analysis."""

from piscivore.analyses.interface import Analysis, Measure
from piscivore.analyses.predation.impact import run
from piscivore.analyses.predation.plan import prepare
from piscivore.analyses.predation.schemas import SCHEMAS, PredationSettings
from piscivore.analyses.predation.summary import summarise

RESULTS = {
    "abundance": "Predators at age on the season's first day, in each case of demand",
    "consumption": "Prey eaten by case, age, month and prey",
    "impact": "The share of each prey eaten in the season, for each pairing of demand and supply",
    "monthly_impact": "The same for each month",
}

_MEAN = {"case": "mean"}
MEASURES = (
    Measure(name="Prey eaten (kg)", table="consumption", column="consumption_kg", where=_MEAN),
    Measure(
        name="Share eaten",
        table="impact",
        column="share_eaten",
        by=["prey", "supply"],
        where={**_MEAN, "supply": ["mean", "stocked"]},
    ),
)

ANALYSIS = Analysis(PredationSettings, SCHEMAS, RESULTS, prepare, run, summarise, MEASURES)
