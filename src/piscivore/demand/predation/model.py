"""The predation model."""

import numpy as np
import pandas as pd

from piscivore.demand.abundance import annual_survival, numbers_from_harvest
from piscivore.demand.predation.checks import check_coverage, check_harvest, check_supply
from piscivore.demand.predation.impact import impact_tables
from piscivore.demand.predation.plan import Plan, prepare
from piscivore.demand.predation.schemas import CASES, SCHEMAS, PredationSettings
from piscivore.demand.seasonal_consumption import number_eaten, population_consumption
from piscivore.models.interface import Context, Model, Outcome
from piscivore.numerics.arrays import Array, Indices

RESULTS = {
    "abundance": "Predators at age on the season's first day, in each case of demand",
    "consumption": "Prey eaten by case, age, month and prey",
    "impact": "The share of each prey eaten in the season, for each pairing of demand and supply",
    "monthly_impact": "The same for each month",
}


def run(plan: Plan, context: Context) -> Outcome:
    season, ages = plan.season, plan.ages.tolist()
    months = pd.unique(season.months)
    cases = [_run_case(plan, rate, months) for rate in plan.settings.cases.values()]
    numbers, eaten_kg = map(np.array, zip(*cases, strict=True))

    tables = {
        "abundance": _long_table({"case": [*CASES], "age": ages}, number=numbers),
        "consumption": _long_table(
            {"case": [*CASES], "age": ages, "month": months.tolist(), "prey": season.prey},
            consumption_kg=eaten_kg,
            number_eaten=number_eaten(eaten_kg, plan.prey_weight_kg[:, months].T),
        ),
    }
    checks = [check_harvest(plan, numbers), check_coverage(plan)]
    if plan.supplies:
        tables |= impact_tables(tables["consumption"], plan.supplies)
        checks.append(check_supply(tables["impact"]))
    return Outcome(tables, checks, figure_data={"season": pd.DataFrame({"label": [season.label]})})


def _run_case(plan: Plan, exploitation: float, months: Indices) -> tuple[Array, Array]:
    """Predators by age, and the prey that they eat by [age, month, prey] [kg]."""
    settings, season = plan.settings, plan.season
    natural = settings.annual_natural_mortality
    years_fished = plan.ages - settings.first_harvested_age
    numbers = numbers_from_harvest(
        settings.harvest_number, exploitation, natural, years_fished, settings.older_survival
    )
    return numbers, population_consumption(
        numbers,
        annual_survival(exploitation, natural, years_fished),
        season.ration_kg_per_d,
        season.months[:, None] == months,
        settings.mortality_days,
    )


def _long_table(axes: dict[str, list[str] | list[int]], **columns: Array) -> pd.DataFrame:
    """One row for each cell of arrays that have these labelled axes."""
    index = pd.MultiIndex.from_product(list(axes.values()), names=list(axes))
    return pd.DataFrame(
        {name: cells.ravel() for name, cells in columns.items()}, index
    ).reset_index()


MODEL = Model(PredationSettings, SCHEMAS, RESULTS, prepare, run)
