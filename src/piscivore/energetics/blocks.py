"""The compiled entry point: moves runs into blocks, simulates them and hands back the results."""

from piscivore.energetics.fitting import fit_p
from piscivore.energetics.layout import BatchOptions, DailySeries, DietMeans, Feeding, RunStatus
from piscivore.energetics.physiology import SWIMMING_RESPIRATION, Physiology
from piscivore.energetics.rates import day_terms, wastes_follow_temperature
from piscivore.energetics.stepping import step_through, sum_days
from piscivore.numerics.arrays import Array, Indices, Records
from piscivore.numerics.compiled import lean_kernel, subroutine
from piscivore.numerics.lanes import anywhere, filled, load, minimum, store, where
from piscivore.numerics.records import opened
from piscivore.numerics.vector import WIDTH


@subroutine
def _gather(
    runs: Records,
    members: Indices,
    conditions: DailySeries,
    food: DietMeans,
    block: Records,
    terms: Records,
    days: Records,
    length: int,
) -> None:
    """Copy each run's series into its lane. A shorter run repeats its last day."""
    for lane in range(WIDTH):
        run = runs[members[lane]]
        block.start_weight[lane] = run.start_weight
        block.target[lane] = run.target
        block.days[lane] = run.days
        block.preferred_temperature[lane] = run.preferred_temperature
        block.oxycalorific[lane] = run.oxycalorific
        terms[0].body_energy[lane] = conditions.body_energy[run.body_energy, run.first]
    for d in range(length):
        day, today, tomorrow = days[d], terms[d], terms[d + 1]
        for lane in range(WIDTH):
            run = runs[members[lane]]
            at = run.first + min(d, run.days - 1)
            day.temperature[lane] = conditions.temperature[run.temperature, at]
            day.indigestible[lane] = food.indigestible[run.food, at]
            day.survival[lane] = conditions.survival[run.survival, at]
            today.prey_energy[lane] = food.energy[run.food, at]
            today.spawning[lane] = conditions.spawning[run.spawning, at]
            tomorrow.body_energy[lane] = conditions.body_energy[run.body_energy, at + 1]


@subroutine
def _work_out_terms(
    fish: Physiology, block: Records, terms: Records, days: Records, length: int, floor: float
) -> None:
    """Work out each day's terms, and notice water that kills or that is below the floor."""
    last, preferred = load(block.days), load(block.preferred_temperature)
    lethal_day, floored = last, filled(last, 0.0)
    for d in range(length):
        today = terms[d]
        temperature = minimum(load(days[d].temperature), preferred)
        store(days[d].temperature, temperature)
        new = day_terms(
            fish,
            temperature,
            load(today.prey_energy),
            load(days[d].indigestible),
            load(block.oxycalorific),
            floor,
        )
        store(today.ration, new.ration)
        store(today.respiration, new.respiration)
        store(today.swimming, new.swimming)
        store(today.egestion_fixed, new.egestion_fixed)
        store(today.egestion_varying, new.egestion_varying)
        store(today.excretion, new.excretion)
        if fish.respiration_form != SWIMMING_RESPIRATION:
            lethal = temperature >= fish.lethal_temperature
            lethal_day = where(lethal, minimum(lethal_day, d), lethal_day)
        if anywhere(wastes_follow_temperature(fish)):
            floored = floored + where((temperature < floor) & (last > d), 1.0, 0.0)
    store(block.lethal_day, lethal_day)
    store(block.floored_days, floored)


@subroutine
def _by_prey(
    run: Records, lane: int, conditions: DailySeries, food: DietMeans, days: Records, eaten: Array
) -> None:
    """Sum into `eaten[prey]` one fish's grams and joules, and its population's grams."""
    for prey in range(len(eaten)):
        if food.eaten[run.food, prey]:
            grams = joules = population = 0.0
            for d in range(run.days):
                day, at = days[d], run.first + d
                meal = day.ration[lane] * day.weight[lane] * conditions.diet[run.food, prey, at]
                grams += meal
                joules += meal * conditions.prey_energy[run.food, prey, at]
                population += meal * day.alive[lane]
            eaten[prey, 0], eaten[prey, 1], eaten[prey, 2] = grams, joules, population


@subroutine
def _simulate(
    fish: Physiology,
    feeding: int,
    block: Records,
    terms: Records,
    days: Records,
    length: int,
    options: BatchOptions,
) -> None:
    _work_out_terms(fish, block, terms, days, length, options.waste_floor)
    verdict = filled(load(block.target), RunStatus.OK.value)
    if feeding <= Feeding.CONSUMPTION.value:
        verdict = fit_p(fish, feeding, block, terms, days, length, options)
    elif feeding == Feeding.P.value:
        store(block.p, load(block.target))
    step_through(fish, feeding, block, terms, days, length, options, True)
    sum_days(fish, block, terms, days, length)

    missed = verdict > RunStatus.OK.value
    status, day = where(missed, verdict, load(block.status)), load(block.day)
    lethal_day = load(block.lethal_day)
    lethal = (lethal_day < load(block.days)) & (missed | (lethal_day <= day))
    store(block.status, where(lethal, RunStatus.LETHAL_TEMPERATURE.value, status))
    store(block.day, where(lethal, lethal_day, day))


@lean_kernel
def run_blocks(
    species: Records,
    runs: Records,
    members: Indices,
    conditions: DailySeries,
    food: DietMeans,
    options: BatchOptions,
    blocks: Records,
    terms: Records,
    days: Records,
    by_prey: Array,
) -> None:
    """Simulate the runs `members[block, lane]` into `blocks` and `by_prey[block, lane]`.

    `species[block]` holds their parameters. `terms` and `days` are working space, and hold the
    last block's days afterwards.
    """
    for b in range(len(members)):
        block, first = blocks[b], runs[members[b, 0]]
        length = 0
        for lane in range(WIDTH):
            length = max(length, runs[members[b, lane]].days)
        _gather(runs, members[b], conditions, food, block, terms, days, length)
        _simulate(opened(species)[b], first.feeding, block, terms, days, length, options)
        for lane in range(WIDTH):
            _by_prey(runs[members[b, lane]], lane, conditions, food, days, by_prey[b, lane])
