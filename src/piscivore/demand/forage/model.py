"""The demand model."""

from collections import defaultdict

import numpy as np
import pandas as pd

from piscivore.demand.forage.checks import checks
from piscivore.demand.forage.layout import TableBlock, block, table_of
from piscivore.demand.forage.past_schemas import PAST_SCHEMAS
from piscivore.demand.forage.plan import Plan, prepare
from piscivore.demand.forage.prey_biomass import forage_checks, forage_tables
from piscivore.demand.forage.projection import projected
from piscivore.demand.forage.schemas import SCHEMAS, DemandSettings
from piscivore.models.interface import Context, Model, Outcome

RESULTS = {
    "summary": "Each population's yearly means over the summary years",
    "annual": "Recruits, biomass, production, yield and consumption by population and year",
    "consumption": "Prey eaten by population, year, age and prey",
    "cohorts": "Numbers, biomass, production, yield and consumption by population, year and age",
    "deaths": "Deaths by population, year, age and cause",
    "size_limit_factors": "The factor by which each size limit scales its fishery's mortality",
    "harvest_factors": "The factor by which fishing mortality is scaled to give the harvest",
    "impact": "The share of each prey's biomass that is eaten, by year",
    "predator_prey": "Predator biomass, prey biomass, consumption and their ratios, by year",
}


def run(plan: Plan, context: Context) -> Outcome:
    first, last = plan.settings.years
    years = np.arange(first, last + 1)
    projections = [projected(each, years, plan.fisheries) for each in plan.populations]
    parts: defaultdict[str, list[TableBlock]] = defaultdict(list)
    for projection in projections:
        for name, blocks in projection.blocks.items():
            parts[name] += blocks
    start, end = plan.settings.period
    for each, annual in zip(plan.populations, parts["annual"], strict=True):
        values = np.array([*annual.values.values()])[:, start - first : end - first + 1]
        means = dict(zip(annual.values, values.mean(axis=1), strict=True))
        axes = {"population": (each.name,), "first_year": (start,), "last_year": (end,)}
        parts["summary"].append(block(means, **axes))
    tables = {name: table_of(blocks) for name, blocks in parts.items() if blocks}

    verdicts = checks(projections)
    if plan.forage:
        tables |= forage_tables(plan.forage, tables["consumption"], tables["annual"])
        verdicts += forage_checks(tables, plan.settings.reference_ratios)
    sustained = [each.name for each in plan.populations if len(each.steady_yield)]
    drawn = {"sustained": pd.DataFrame({"population": sustained})} if sustained else {}
    return Outcome(tables, verdicts, figure_data=drawn)


MODEL = Model(DemandSettings, (*SCHEMAS, *PAST_SCHEMAS), RESULTS, prepare, run)
