"""Moves each run's daily series into its lane of a block, and its meals back out by prey.

The work on one run goes along its days, where its series are contiguous.
"""

from piscivore.energetics.layout import DailySeries, Workspace
from piscivore.numerics.arrays import Array, Indices, Records
from piscivore.numerics.compiled import inlined, subroutine, summing
from piscivore.numerics.transposing import transpose
from piscivore.numerics.vector import WIDTH


@inlined
def _repeat_last_day(row: Array, days: int) -> None:
    last, rest = row[max(days - 1, 0)], row[days:]
    for d in range(len(rest)):
        rest[d] = last


@subroutine
def _gather(
    series: Array, named: Indices, runs: Records, members: Indices, ahead: int, rows: Array
) -> None:
    """Copy to `rows[lane]` the series that each run has `named`, from `ahead` of its first day."""
    for lane in range(WIDTH):
        run, row = runs[members[lane]], rows[lane]
        values = series[named[members[lane]], run.first + ahead :]
        for d in range(run.days):
            row[d] = values[d]
        _repeat_last_day(row, run.days)


@subroutine
def _gather_diet_means(
    diet: Array, of_prey: Array, named: Indices, runs: Records, members: Indices, rows: Array
) -> None:
    """Put in `rows[lane]` the mean of a property of the prey over each run's diet."""
    for lane in range(WIDTH):
        run, row = runs[members[lane]], rows[lane]
        if lane and _eat_alike(run, runs[members[lane - 1]]):
            for d in range(len(row)):
                row[d] = rows[lane - 1, d]
            continue
        for d in range(run.days):
            row[d] = 0.0
        for prey in range(diet.shape[1]):
            shares = diet[run.diet, prey, run.first :]
            values = of_prey[named[members[lane]], prey, run.first :]
            for d in range(run.days):
                row[d] += shares[d] * values[d]
        _repeat_last_day(row, run.days)


@inlined
def _eat_alike(run: Records, other: Records) -> bool:
    return bool(
        run.diet == other.diet
        and run.prey_energy == other.prey_energy
        and run.indigestible == other.indigestible
        and run.first == other.first
        and run.days == other.days
    )


@subroutine
def gather_series(
    runs: Records, members: Indices, conditions: DailySeries, space: Workspace, length: int
) -> None:
    """Fill each run's lane for `length` days. A shorter run repeats its last day."""
    rows = space.rows[0]
    for series, named, ahead, lanes in (
        (conditions.temperature, runs.temperature, 0, space.series.temperature),
        (conditions.survival, runs.survival, 0, space.series.survival),
        (conditions.spawning, runs.spawning, 0, space.terms.spawning),
        (conditions.body_energy, runs.body_energy, 1, space.terms.end_density),
    ):
        _gather(series, named, runs, members, ahead, rows)
        transpose(rows, lanes, WIDTH, length)
    for of_prey, named, lanes in (
        (conditions.prey_energy, runs.prey_energy, space.terms.prey_energy),
        (conditions.indigestible, runs.indigestible, space.series.indigestible),
    ):
        _gather_diet_means(conditions.diet, of_prey, named, runs, members, rows)
        transpose(rows, lanes, WIDTH, length)


@summing
def _prey_totals(
    meals: Array, population_meals: Array, shares: Array, energy: Array
) -> tuple[float, float, float]:
    grams = joules = population = 0.0
    for d in range(len(meals)):
        grams += meals[d] * shares[d]
        joules += meals[d] * shares[d] * energy[d]
        population += population_meals[d] * shares[d]
    return grams, joules, population


@subroutine
def sum_by_prey(
    runs: Records,
    members: Indices,
    conditions: DailySeries,
    space: Workspace,
    length: int,
    eaten: Array,
) -> None:
    """Sum into `eaten[lane, prey]` one fish's grams and joules, and its population's grams."""
    transpose(space.series.meal, space.rows[0], length, WIDTH)
    transpose(space.series.population_meal, space.rows[1], length, WIDTH)
    for lane in range(WIDTH):
        run = runs[members[lane]]
        for prey in range(eaten.shape[1]):
            eaten[lane, prey, 0], eaten[lane, prey, 1], eaten[lane, prey, 2] = _prey_totals(
                space.rows[0, lane, : run.days],
                space.rows[1, lane],
                conditions.diet[run.diet, prey, run.first :],
                conditions.prey_energy[run.prey_energy, prey, run.first :],
            )
