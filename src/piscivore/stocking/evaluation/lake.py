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
    known, settings = replace(dated, years=dated.years[:1]), inputs.settings
    prey, weight, length = _prey(known, populations, settings.survey_after_months / 12)
    age = settings.reported_age
    age = int(populations.ages[populations.reported][-1]) if age is None else age
    lake = StockedLake(
        prey,
        _food(known, populations, settings, weight, length),
        _predators(known, dated, populations),
        _episodes(known, populations, inputs),
        populations.at(populations.reported, age, inputs.at("reported_age"), known.findings),
    )
    return _simplify_lake(lake, populations) if settings.simplified else lake


def _each_age(
    known: YearAgeTables, populations: PopulationIndex, names: list[str], table: str, column: str
) -> Array:
    return np.hstack(
        [known.values(table, column, name, populations.ages[name])[0] for name in names]
    )


def _where_given(
    known: YearAgeTables, populations: PopulationIndex, table: str, column: str, default: float
) -> Array:
    """By [fish]."""
    owns = ((known.own(table, name), populations.ages[name]) for name in populations.simulated)
    return np.hstack(
        [values_at(own, column, rows_at(own, age=ages), default) for own, ages in owns]
    )


def _by_predator(known: YearAgeTables, names: list[str], column: str, default: float) -> Array:
    return np.array([known.own("predators", e).numbers(column, default)[0] for e in names])


def _ages(populations: PopulationIndex, names: list[str], plus: Array, start: Array) -> AgeAxis:
    owner = np.repeat(np.arange(len(names)), [len(populations.ages[name]) for name in names])
    youngest, oldest = np.diff(owner, prepend=-1), np.diff(owner, append=len(names))
    return AgeAxis(np.eye(len(names))[:, owner], youngest > 0, oldest * plus[owner] > 0, start)


def _prey(
    known: YearAgeTables, populations: PopulationIndex, survey_time: float
) -> tuple[SimulatedPrey, Array, Array]:
    """With their weight and length at mid-year."""
    (stocks, sizes), names, table = stocks_of(known), populations.stocks, known.tables["die_offs"]
    lags = [each.recruit_lag for each in stocks]
    for row, each in enumerate(stocks):
        if not each.recruit_lag and each.spawning[0, 0]:
            message = "is 0, so the youngest age would be its own parents. Raise it or mature_age."
            known.findings.error(known.tables["prey"].place([row], "recruit_lag"), message)
    midpoint, slope, loss = np.zeros(len(names)), np.zeros(len(names)), np.zeros(sizes.start.size)
    for row, at in enumerate(map(names.index, table["prey"])):
        midpoint[at], slope[at] = table["midpoint"][row], table["slope"][row]
        struck = within(table, row, "age", stocks[at].ages)
        loss[stocks[at].cohorts] = struck * (1 - table["survival"][row])
    start = _each_age(known, populations, names, "numbers", "number")
    prey = SimulatedPrey(
        _ages(populations, names, np.ones(len(names)), start),
        _each_age(known, populations, names, "mortality", "rate_per_yr"),
        np.hstack([each.spawning[0] for each in stocks]),
        np.eye(max(lags) + 1)[lags],
        interpolate_weight(sizes.start[0], sizes.end[0], survey_time),
        survey_time,
        midpoint,
        slope,
        loss,
    )
    return prey, interpolate_weight(sizes.start[0], sizes.end[0], 0.5), sizes.length[0]


def _food(
    known: YearAgeTables,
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
        own = known.own("other_prey", name)
        own = own.take(np.argsort(own.numbers("age", 0)))
        counted, weighed = own.numbers("number"), own.numbers("biomass_kg") / own["weight_kg"]
        if (unclear := np.isnan(counted) == np.isnan(weighed)).any():
            known.findings.error(own.place(unclear), "needs either a number or a biomass_kg.")
        foods.append((name, own.numbers("age", 0).astype(int)))
        numbers = np.append(numbers, np.fmax(counted, weighed))
        weight = np.append(weight, own["weight_kg"])
        length = np.append(length, known.lengths(own, name, np.arange(len(own))))

    names, table = populations.simulated + populations.constant, known.tables["predators"]
    counts, rows = [len(populations.ages[e]) for e in names], table.names("predator")
    kinds = [known.choice(table, rows.index(name), "feeding", FEEDING) for name in names]
    type_two: Mask = np.repeat([kind == FEEDING[0] for kind in kinds], counts)
    held = [
        known.values("predator_numbers", "number", e, populations.ages[e])[0]
        for e in populations.constant
    ]
    return FeedingInputs(
        weight,
        length,
        numbers,
        np.hstack([np.zeros(0), *held]),
        np.hstack([known.sizes(name, populations.ages[name]).length[0] for name in names]),
        _each_age(known, populations, names, "maximum_consumption", "consumption_kg"),
        type_two,
        np.repeat(_by_predator(known, names, "relative_search_rate", 1), counts),
        np.repeat([overlap_of(known, name, foods) for name in names], counts, axis=0),
        float(settings.volume_km3),
        float(settings.optimal_length_ratio),
        float(settings.preference_width),
    )


def _predators(
    known: YearAgeTables, dated: YearAgeTables, populations: PopulationIndex
) -> SimulatedPredators:
    names, start, fishing, curves = populations.simulated, [], [], [np.zeros((2, 0))]
    for name in names:
        ages, own = populations.ages[name], known.own("numbers", name)
        start.append(known.values("numbers", "number", name, ages, ages > ages[0])[0])
        if (row := rows_at(own, age=ages)[0]) >= 0 and start[-1][0]:
            message = f"is not used: the youngest {name} are the stocked and the wild fish."
            known.findings.warn(own.place([row], "age"), message)
        start[-1][0] = 0
        if len(known.own("fishing", name)):
            fishing.append(dated.values("fishing", "rate_per_yr", name, ages))
        else:
            fishing.append(np.zeros((len(dated.years), len(ages))))
    for name in populations.growing:
        if len(curve := known.own("length_weight", name)):
            curves.append(np.repeat(length_weight_of(curve), len(populations.ages[name]), axis=1))
        else:
            message = f"has no row for {name}, whose length must follow its growth."
            known.findings.error(curve.place(), message)
    sizes = [known.sizes(name, populations.ages[name]) for name in names]
    intercept = _where_given(known, populations, "maturity", "intercept", np.nan)
    return SimulatedPredators(
        _ages(populations, names, _by_predator(known, names, "plus_group", 0), np.hstack(start)),
        _each_age(known, populations, names, "mortality", "rate_per_yr"),
        np.hstack(fishing),
        _where_given(known, populations, "age_effects", "effect", 0),
        _by_predator(known, names, "wild_recruits", 0),
        _by_predator(known, names, "stocking_survival", 1),
        np.hstack([each.start[0] for each in sizes]),
        np.hstack([each.end[0] for each in sizes]),
        _where_given(known, populations, "maturity", "growth_before_spawning", 1),
        np.nan_to_num(intercept),
        _where_given(known, populations, "maturity", "slope_per_kg", 0),
        _where_given(known, populations, "maturity", "maximum_share", 1) * ~np.isnan(intercept),
        np.hstack(curves)[0],
        np.hstack(curves)[1],
        growth_surface(known, populations),
    )


def _episodes(
    known: YearAgeTables, populations: PopulationIndex, inputs: Inputs[StockingSettings]
) -> Episodes:
    given, table, name = inputs.settings.episodes, known.tables["age_effects"], populations.reported
    none = np.zeros_like(populations.of(name))
    if given is None:
        if len(table):
            known.findings.error(table.place(), "needs [episodes] in the study file.")
        return Episodes(np.eye(len(none))[0], 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, none, 0.0, 0.0, 0.0)
    if not len(known.own("age_effects", name)):
        known.findings.error(inputs.at("episodes"), f"needs rows for {name} in age_effects.")
    rule, place = given.starvation, inputs.at("episodes.starvation.age")
    return Episodes(
        populations.at(name, given.age, inputs.at("episodes.age"), known.findings),
        float(np.log(given.low_effect)),
        float(np.log(given.high_effect or given.low_effect)),
        float(given.slope_per_kg or 0),
        float(given.midpoint_kg or 0),
        float(given.shortest_years or 0),
        float(given.recovery_kg or 0),
        populations.at(name, rule.age, place, known.findings) if rule else none,
        float(rule.slope_per_kg if rule else 0),
        float(rule.midpoint_kg if rule else 0),
        float(rule.ln_effect if rule else 0),
    )


def _simplify_lake(lake: StockedLake, populations: PopulationIndex) -> StockedLake:
    """The others keep their places with no fish, so that the same program serves."""
    food, fish = lake.food, lake.predators
    own = np.array([name == populations.reported for name in populations.simulated])
    return lake._replace(
        food=food._replace(
            constant_prey=0 * food.constant_prey, constant_predators=0 * food.constant_predators
        ),
        predators=fish._replace(
            ages=fish.ages._replace(start=fish.ages.start * populations.of(populations.reported)),
            wild=fish.wild * own,
        ),
    )
