"""The predation model."""

from piscivore.demand.predation.impact import run
from piscivore.demand.predation.plan import prepare
from piscivore.demand.predation.schemas import SCHEMAS, PredationSettings
from piscivore.models.interface import Model

RESULTS = {
    "abundance": "Predators at age on the season's first day, in each case of demand",
    "consumption": "Prey eaten by case, age, month and prey",
    "impact": "The share of each prey eaten in the season, for each pairing of demand and supply",
    "monthly_impact": "The same for each month",
}


MODEL = Model(PredationSettings, SCHEMAS, RESULTS, prepare, run)
