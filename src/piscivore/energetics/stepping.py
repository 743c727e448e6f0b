"""Steps a block of fish through their days at given feeding levels."""

from typing import NamedTuple

import numpy as np

from piscivore.energetics.body import cutoff_energies, energy_density, weight_from_energy
from piscivore.energetics.layout import BatchOptions, Feeding, RunStatus, Workspace
from piscivore.energetics.physiology import TWO_LINE_ENERGY, Physiology
from piscivore.energetics.rates import (
    Budget,
    DayTerms,
    budget,
    maximum_ration,
    waste_factors,
    wastes_follow_p,
)
from piscivore.numerics.arrays import Mask, Records
from piscivore.numerics.compiled import inlined, subroutine
from piscivore.numerics.lanes import Lanes, anywhere, filled, log, maximum, unchanging, where

# Not a literal, for which numba would compile a second version that might round differently.
WITH_SUMS = np.True_


class BodyState(NamedTuple):
    weight: Lanes  # [g]
    energy: Lanes  # [J]


class Day(NamedTuple):
    """What became of one fish in one day."""

    before: BodyState
    after: BodyState
    p: Lanes
    ration: Lanes  # [g/g/d]
    rates: Budget
    gametes: Lanes  # [g]
    shed: Lanes  # their energy [J]


@inlined
def stored_terms(day: Records) -> DayTerms:
    return DayTerms(
        day.ration,
        day.respiration,
        day.swimming,
        day.egestion_fixed,
        day.egestion_varying,
        day.excretion,
        day.prey_energy,
    )


@inlined
def starting_body(fish: Physiology, block: Records) -> BodyState:
    weight = block.start_weight
    return BodyState(weight, weight * energy_density(fish, weight, block.start_density))


@inlined
def _add_growth(
    fish: Physiology, body: BodyState, growth: Lanes, spawning: Lanes, given: Lanes, by_weight: bool
) -> tuple[BodyState, Lanes, Lanes]:
    """The body after a day, the gametes shed [g] and their energy [J]."""
    shed = spawning * body.energy
    energy = body.energy + growth * body.weight - (filled(shed, 0.0) if by_weight else shed)
    weight = weight_from_energy(fish, maximum(energy, 1e-300), body.weight, given)
    if by_weight and anywhere(spawning > 0):
        spent = weight * (1 - spawning)
        left = where(
            (spawning > 0) & (energy > 0), spent * energy_density(fish, spent, given), energy
        )
        return BodyState(spent, left), weight - spent, energy - left
    return BodyState(weight, energy), spawning * body.weight, shed


@subroutine
def step_through(
    species: Physiology,
    feeding: int,
    block: Records,
    space: Workspace,
    options: BatchOptions,
    summing: bool | np.bool,
) -> None:
    """Run a block at `block.p`, or at its fixed rations.

    Sets the block's final weight, food eaten, status and last day. If `summing`, it also sets the
    other totals and the meals, checks each day's balance, and fills `space.days` if there are any.
    A fish that fails stays as it was that morning while the others go on.
    """
    fish, p, last = unchanging(species), block.p, block.days
    body, wastes = starting_body(fish, block), waste_factors(fish, p)
    block.eaten, block.status = 0.0, RunStatus.OK.value
    _clear_totals(block)

    for d in range(len(space.terms)):
        terms = space.terms[d]
        today, log_weight = stored_terms(terms), log(body.weight)
        max_ration = maximum_ration(fish, today, log_weight)
        if feeding >= Feeding.RATION_SHARE.value:
            by_share = feeding == Feeding.RATION_SHARE.value
            ration = block.target if by_share else block.target / body.weight
            p = where(ration > 0, ration / max_ration, 0.0)
            if anywhere(wastes_follow_p(fish)):
                wastes = waste_factors(fish, p)
                blocked = (last > d) & ~(p < 1e6)
                block.status = where(blocked, RunStatus.CANNOT_FEED.value, block.status)
                last = where(blocked, d, last)
        else:
            ration = p * max_ration
        rates = budget(fish, today, log_weight, ration, wastes)
        after, gametes, shed = _add_growth(
            fish, body, rates.growth, terms.spawning, terms.end_density, options.spawning_by_weight
        )

        sound = (after.energy > 0) & (after.weight < 1e15)
        going = (last > d) & sound
        block.eaten = block.eaten + where(going, ration * body.weight, 0.0)
        if summing:
            day = Day(body, after, p, ration, rates, gametes, shed)
            if len(space.days):
                _record_day(space.days[d], day, space.series[d], today, block.survival)
            _check_day(fish, block, day, terms.end_density, going)
            _sum_day(block, day, space.series[d], going)
        if anywhere(~going):
            failed = (last > d) & ~sound
            cause = where(after.energy <= 0, RunStatus.STARVED.value, RunStatus.NO_WEIGHT.value)
            block.status, last = where(failed, cause, block.status), where(failed, d, last)
            after = BodyState(
                where(going, after.weight, body.weight), where(going, after.energy, body.energy)
            )
        body = after

    block.final_weight, block.day = body.weight, last


@inlined
def _record_day(record: Records, day: Day, given: Records, terms: DayTerms, alive: Lanes) -> None:
    record.temperature, record.prey_energy = given.temperature, terms.prey_energy
    record.consumption, record.respiration = day.rates.consumption, day.rates.respiration
    record.egestion, record.excretion = day.rates.egestion, day.rates.excretion
    record.sda, record.growth = day.rates.sda, day.rates.growth
    record.weight, record.energy = day.before
    record.end_weight, record.end_energy = day.after
    record.p, record.ration, record.alive = day.p, day.ration, alive
    record.gametes, record.shed = day.gametes, day.shed


@inlined
def _clear_totals(block: Records) -> None:
    block.consumption = block.respiration = block.sda = block.egestion = block.excretion = 0.0
    block.growth = block.gametes = block.shed = 0.0
    block.population_eaten = block.population_production = block.population_gametes = 0.0
    block.wasteful_days = block.held_days = block.imbalance = block.highest_p = 0.0
    block.survival = 1.0


@inlined
def _plus(total: Lanes, amount: Lanes | float, counted: Mask) -> Lanes:
    return where(counted, total + amount, total)


@inlined
def _sum_day(block: Records, day: Day, series: Records, going: Mask) -> None:
    """Add the day to the totals of the fish that are still `going`."""
    rates, weight, alive = day.rates, day.before.weight, block.survival
    block.consumption = _plus(block.consumption, rates.consumption * weight, going)
    block.respiration = _plus(block.respiration, rates.respiration * weight, going)
    block.sda = _plus(block.sda, rates.sda * weight, going)
    block.egestion = _plus(block.egestion, rates.egestion * weight, going)
    block.excretion = _plus(block.excretion, rates.excretion * weight, going)
    block.growth = _plus(block.growth, rates.growth * weight, going)
    block.gametes = _plus(block.gametes, day.gametes, going)
    block.shed = _plus(block.shed, day.shed, going)

    meal, production = where(going, day.ration * weight, 0.0), day.after.weight - weight
    series.meal, series.population_meal = meal, alive * meal
    block.population_eaten = block.population_eaten + alive * meal
    block.population_production = _plus(
        block.population_production, alive * (production + day.gametes), going
    )
    block.population_gametes = _plus(block.population_gametes, alive * day.gametes, going)
    block.survival = where(going, alive * series.survival, alive)


@inlined
def _check_day(fish: Physiology, block: Records, day: Day, given: Lanes, going: Mask) -> None:
    """Note how far the day's flows are from the energy of the new weight, and what is doubtful."""
    rates, (weight, energy), end_weight = day.rates, day.before, day.after.weight
    losses = rates.respiration + rates.sda + rates.egestion + rates.excretion
    expected = energy + (rates.consumption - losses) * weight - day.shed
    error: Lanes = abs(end_weight * energy_density(fish, end_weight, given) - expected)
    if fish.energy_form == TWO_LINE_ENERGY:
        below, above = cutoff_energies(fish)
        in_gap = (end_weight == fish.cutoff_weight) & (expected >= below) & (expected < above)
        error = where(in_gap, 0.0, error)
        block.held_days = _plus(block.held_days, 1.0, going & in_gap)
    error = error / maximum(energy, expected)
    block.imbalance = maximum(block.imbalance, where(going, error, 0.0))
    wasteful = rates.egestion + rates.excretion > rates.consumption
    block.wasteful_days = _plus(block.wasteful_days, 1.0, going & wasteful)
    block.highest_p = maximum(block.highest_p, where(going, day.p, 0.0))
