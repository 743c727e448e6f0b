"""The demand analysis."""

from piscivore.analyses.demand.plan import prepare
from piscivore.analyses.demand.projection import run
from piscivore.analyses.demand.schemas import SCHEMAS, DemandSettings
from piscivore.analyses.demand.summary import summarise
from piscivore.analyses.interface import Analysis

RESULTS = {
    "summary": "Each population's yearly means over the summary years",
    "annual": "Recruits, biomass, production, yield and consumption by population and year",
    "consumption": "Prey eaten by population, year, age and prey",
    "cohorts": "Numbers, biomass, production, yield and consumption by population, year and age",
    "deaths": "Deaths by population, year, age and cause",
    "size_limit_factors": "The factor by which each size limit scales its fishery's mortality",
}

ANALYSIS = Analysis(DemandSettings, SCHEMAS, RESULTS, prepare, run, summarise)
