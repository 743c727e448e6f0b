"""Turns a study's tables into the lake that is simulated."""

from dataclasses import replace

import numpy as np

from piscivore.assessment.prey.fixed_inputs import (
    FEEDING,
    YearAgeTables,
    overlap_of,
    stocks_of,
    within,
)
from piscivore.models.interface import Inputs
from piscivore.models.length_weight import length_weight_of
from piscivore.numerics.arrays import Array, Indices, Mask
from piscivore.population.growth import interpolate_weight
from piscivore.stocking.evaluation.growth import growth_surface
from piscivore.stocking.evaluation.population_index import PopulationIndex
from piscivore.stocking.evaluation.settings import StockingSettings
from piscivore.stocking.lake import (
    AgeAxis,
    Episodes,
    FeedingInputs,
    SimulatedPredators,
    SimulatedPrey,
    StockedLake,
)
from piscivore.tables.lookup import rows_at, values_at


def build_lake(
    dated: YearAgeTables, populations: PopulationIndex, inputs: Inputs[StockingSettings]
) -> StockedLake:
    lookup, settings = replace(dated, years=dated.years[:1]), inputs.settings
    prey, weight, length = _prey(lookup, populations, settings.survey_after_months / 12)
    age = settings.reported_age
    age = int(populations.ages[populations.reported][-1]) if age is None else age
    lake = StockedLake(
        prey,
        _food(lookup, populations, settings, weight, length),
        _predators(lookup, dated, populations),
        _episodes(lookup, populations, inputs),
        populations.select_age(
            populations.reported, age, inputs.at("reported_age"), lookup.findings
        ),
    )
    return _simplify_lake(lake, populations) if settings.simplified else lake


def _each_age(
    lookup: YearAgeTables, populations: PopulationIndex, names: list[str], table: str, column: str
) -> Array:
    return np.hstack(
        [lookup.values(table, column, name, populations.ages[name])[0] for name in names]
    )


def _where_given(
    lookup: YearAgeTables, populations: PopulationIndex, table: str, column: str, default: float
) -> Array:
    """An optional table's column by [fish], with the default where it has no row."""
    parts = ((lookup.own(table, name), populations.ages[name]) for name in populations.simulated)
    return np.hstack(
        [values_at(listed, column, rows_at(listed, age=ages), default) for listed, ages in parts]
    )


def _by_predator(lookup: YearAgeTables, names: list[str], column: str, default: float) -> Array:
    return np.array([lookup.own("predators", e).numbers(column, default)[0] for e in names])


def _ages(populations: PopulationIndex, names: list[str], plus: Array, start: Array) -> AgeAxis:
    owner = np.repeat(np.arange(len(names)), [len(populations.ages[name]) for name in names])
    youngest, oldest = np.diff(owner, prepend=-1), np.diff(owner, append=len(names))
    return AgeAxis(np.eye(len(names))[:, owner], youngest > 0, oldest * plus[owner] > 0, start)


def _prey(
    lookup: YearAgeTables, populations: PopulationIndex, survey_time: float
) -> tuple[SimulatedPrey, Array, Array]:
    """The simulated prey, and their weight [kg] and length [mm] at mid-year."""
    (stocks, sizes), names, table = stocks_of(lookup), populations.stocks, lookup.tables["die_offs"]
    lags = [stock.recruit_lag for stock in stocks]
    for row, stock in enumerate(stocks):
        if not stock.recruit_lag and stock.spawning[0, 0]:
            message = "is 0, so the youngest age would be its own parents. Raise it or mature_age."
            lookup.findings.error(lookup.tables["prey"].place([row], "recruit_lag"), message)
    midpoint, slope, loss = np.zeros(len(names)), np.zeros(len(names)), np.zeros(sizes.start.size)
    for row, position in enumerate(map(names.index, table["prey"])):
        midpoint[position], slope[position] = table["midpoint"][row], table["slope"][row]
        struck = within(table, row, "age", stocks[position].ages)
        loss[stocks[position].cohorts] = struck * (1 - table["survival"][row])
    start = _each_age(lookup, populations, names, "numbers", "number")
    prey = SimulatedPrey(
        _ages(populations, names, np.ones(len(names)), start),
        _each_age(lookup, populations, names, "mortality", "rate_per_yr"),
        np.hstack([stock.spawning[0] for stock in stocks]),
        np.eye(max(lags) + 1)[lags],
        interpolate_weight(sizes.start[0], sizes.end[0], survey_time),
        survey_time,
        midpoint,
        slope,
        loss,
    )
    return prey, interpolate_weight(sizes.start[0], sizes.end[0], 0.5), sizes.length[0]


def _food(
    lookup: YearAgeTables,
    populations: PopulationIndex,
    settings: StockingSettings,
    weight: Array,
    length: Array,
) -> FeedingInputs:
    foods: list[tuple[str, Indices]] = [
        (name, populations.ages[name]) for name in populations.stocks
    ]
    numbers = np.zeros(0)
    for name in populations.other_prey:
        listed = lookup.own("other_prey", name)
        listed = listed.take(np.argsort(listed.numbers("age", 0)))
        counted = listed.numbers("number")
        weighed = listed.numbers("biomass_kg") / listed["weight_kg"]
        if (unclear := np.isnan(counted) == np.isnan(weighed)).any():
            lookup.findings.error(listed.place(unclear), "needs either a number or a biomass_kg.")
        foods.append((name, listed.numbers("age", 0).astype(int)))
        numbers = np.append(numbers, np.fmax(counted, weighed))
        weight = np.append(weight, listed["weight_kg"])
        length = np.append(length, lookup.lengths(listed, name, np.arange(len(listed))))

    names, table = populations.simulated + populations.constant, lookup.tables["predators"]
    counts, rows = [len(populations.ages[e]) for e in names], table.names("predator")
    kinds = [lookup.choice(table, rows.index(name), "feeding", FEEDING) for name in names]
    type_two: Mask = np.repeat([kind == FEEDING[0] for kind in kinds], counts)
    held = [
        lookup.values("predator_numbers", "number", e, populations.ages[e])[0]
        for e in populations.constant
    ]
    return FeedingInputs(
        weight,
        length,
        numbers,
        np.hstack([np.zeros(0), *held]),
        np.hstack([lookup.sizes(name, populations.ages[name]).length[0] for name in names]),
        _each_age(lookup, populations, names, "maximum_consumption", "consumption_kg"),
        type_two,
        np.repeat(_by_predator(lookup, names, "relative_search_rate", 1), counts),
        np.repeat([overlap_of(lookup, name, foods) for name in names], counts, axis=0),
        float(settings.volume_km3),
        float(settings.optimal_length_ratio),
        float(settings.preference_width),
    )


def _predators(
    lookup: YearAgeTables, dated: YearAgeTables, populations: PopulationIndex
) -> SimulatedPredators:
    names, start, fishing, curves = populations.simulated, [], [], [np.zeros((2, 0))]
    for name in names:
        ages, listed = populations.ages[name], lookup.own("numbers", name)
        start.append(lookup.values("numbers", "number", name, ages, ages > ages[0])[0])
        if (row := rows_at(listed, age=ages)[0]) >= 0 and start[-1][0]:
            message = f"is not used: the youngest {name} are the stocked and the wild fish."
            lookup.findings.warn(listed.place([row], "age"), message)
        start[-1][0] = 0
        if len(lookup.own("fishing", name)):
            fishing.append(dated.values("fishing", "rate_per_yr", name, ages))
        else:
            fishing.append(np.zeros((len(dated.years), len(ages))))
    for name in populations.growing:
        if len(curve := lookup.own("length_weight", name)):
            curves.append(np.repeat(length_weight_of(curve), len(populations.ages[name]), axis=1))
        else:
            message = f"has no row for {name}, whose length must follow its growth."
            lookup.findings.error(curve.place(), message)
    sizes = [lookup.sizes(name, populations.ages[name]) for name in names]
    intercept = _where_given(lookup, populations, "maturity", "intercept", np.nan)
    return SimulatedPredators(
        _ages(populations, names, _by_predator(lookup, names, "plus_group", 0), np.hstack(start)),
        _each_age(lookup, populations, names, "mortality", "rate_per_yr"),
        np.hstack(fishing),
        _where_given(lookup, populations, "age_effects", "effect", 0),
        _by_predator(lookup, names, "wild_recruits", 0),
        _by_predator(lookup, names, "stocking_survival", 1),
        np.hstack([each.start[0] for each in sizes]),
        np.hstack([each.end[0] for each in sizes]),
        _where_given(lookup, populations, "maturity", "growth_before_spawning", 1),
        np.nan_to_num(intercept),
        _where_given(lookup, populations, "maturity", "slope_per_kg", 0),
        _where_given(lookup, populations, "maturity", "maximum_share", 1) * ~np.isnan(intercept),
        np.hstack(curves)[0],
        np.hstack(curves)[1],
        growth_surface(lookup, populations),
    )


def _episodes(
    lookup: YearAgeTables, populations: PopulationIndex, inputs: Inputs[StockingSettings]
) -> Episodes:
    episodes, table = inputs.settings.episodes, lookup.tables["age_effects"]
    name = populations.reported
    none = np.zeros_like(populations.select(name))
    if episodes is None:
        if len(table):
            lookup.findings.error(table.place(), "needs [episodes] in the study file.")
        return Episodes(np.eye(len(none))[0], 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, none, 0.0, 0.0, 0.0)
    if not len(lookup.own("age_effects", name)):
        lookup.findings.error(inputs.at("episodes"), f"needs rows for {name} in age_effects.")
    rule, place = episodes.starvation, inputs.at("episodes.starvation.age")
    return Episodes(
        populations.select_age(name, episodes.age, inputs.at("episodes.age"), lookup.findings),
        float(np.log(episodes.low_effect)),
        float(np.log(episodes.high_effect or episodes.low_effect)),
        float(episodes.slope_per_kg or 0),
        float(episodes.midpoint_kg or 0),
        float(episodes.shortest_years or 0),
        float(episodes.recovery_kg or 0),
        populations.select_age(name, rule.age, place, lookup.findings) if rule else none,
        float(rule.slope_per_kg if rule else 0),
        float(rule.midpoint_kg if rule else 0),
        float(rule.ln_effect if rule else 0),
    )


def _simplify_lake(lake: StockedLake, populations: PopulationIndex) -> StockedLake:
    """The lake with the reported predator and the simulated prey alone.

    The others keep their places with no fish, so that nothing needs compiling again.
    """
    food, fish = lake.food, lake.predators
    is_reported = np.array([name == populations.reported for name in populations.simulated])
    return lake._replace(
        food=food._replace(
            constant_prey=0 * food.constant_prey, constant_predators=0 * food.constant_predators
        ),
        predators=fish._replace(
            ages=fish.ages._replace(
                start=fish.ages.start * populations.select(populations.reported)
            ),
            wild=fish.wild * is_reported,
        ),
    )
