"""Forage demand: how much prey age-structured predator populations eat."""

from functools import partial

from piscivore.analyses.default_levers import for_demand
from piscivore.analyses.demand.summary import lines, summarise
from piscivore.analyses.interface import Analysis, Measure, Total
from piscivore.demand.forage.model import MODEL
from piscivore.demand.forage.schemas import DemandSettings

MEASURES = (
    Measure(name="Prey eaten (kg a year)", table="summary", column="consumption_kg"),
    Measure(name="Predator biomass (kg)", table="summary", column="biomass_kg"),
    Measure(name="Yield (kg a year)", table="summary", column="yield_kg"),
)


def totals(settings: DemandSettings) -> list[Total]:
    (first, last), eaten = settings.period, partial(Total, column="consumption_kg")
    means = partial(eaten, where={"year": {"from": first, "to": last}}, divisor=last - first + 1.0)
    return [
        means(name="Prey eaten by prey (kg a year)", table="consumption", by=["prey"]),
        eaten(name="Prey eaten by predator (kg a year)", table="summary", by=["population"]),
        eaten(name="Prey eaten by year (kg)", table="annual", by=["year"]),
        eaten(
            name="Prey eaten (kg)",
            table="consumption",
            by=["population", "prey", "year"],
            for_filters=True,
        ),
    ]


ANALYSIS = Analysis(MODEL, summarise, MEASURES, lines, levers=for_demand, totals=totals)
