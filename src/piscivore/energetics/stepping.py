"""Steps a block of fish through their days at given feeding levels."""

from typing import NamedTuple

from piscivore.energetics.body import cutoff_energies, energy_density, weight_from_energy
from piscivore.energetics.layout import BatchOptions, Feeding, RunStatus
from piscivore.energetics.physiology import TWO_LINE_ENERGY, Physiology
from piscivore.energetics.rates import (
    Budget,
    DayTerms,
    budget,
    maximum_ration,
    waste_factors,
    wastes_follow_p,
)
from piscivore.numerics.arrays import Records
from piscivore.numerics.compiled import inlined, subroutine
from piscivore.numerics.lanes import (
    Lanes,
    anywhere,
    filled,
    load,
    log,
    maximum,
    store,
    where,
)


class BodyState(NamedTuple):
    weight: Lanes  # [g]
    energy: Lanes  # [J]


@inlined
def _terms(day: Records) -> DayTerms:
    return DayTerms(
        load(day.ration),
        load(day.respiration),
        load(day.swimming),
        load(day.egestion_fixed),
        load(day.egestion_varying),
        load(day.excretion),
        load(day.prey_energy),
    )


@inlined
def _add_growth(
    fish: Physiology, body: BodyState, growth: Lanes, spawning: Lanes, given: Lanes, by_weight: bool
) -> tuple[BodyState, Lanes, Lanes]:
    """The body after a day, the gametes shed [g] and their energy [J]."""
    energy = body.energy + growth * body.weight
    if by_weight and anywhere(spawning > 0):
        ripe = weight_from_energy(fish, maximum(energy, 1e-300), body.weight, given)
        spent = ripe * (1 - spawning)
        left = where(
            (spawning > 0) & (energy > 0), spent * energy_density(fish, spent, given), energy
        )
        return BodyState(spent, left), ripe - spent, energy - left
    shed = spawning * body.energy
    energy = energy - shed
    weight = weight_from_energy(fish, maximum(energy, 1e-300), body.weight, given)
    return BodyState(weight, energy), spawning * body.weight, shed


@inlined
def _record_day(day: Records, rates: Budget, before: BodyState, after: BodyState) -> None:
    store(day.consumption, rates.consumption)
    store(day.respiration, rates.respiration)
    store(day.sda, rates.sda)
    store(day.egestion, rates.egestion)
    store(day.excretion, rates.excretion)
    store(day.growth, rates.growth)
    store(day.weight, before.weight)
    store(day.energy, before.energy)
    store(day.end_weight, after.weight)
    store(day.end_energy, after.energy)


@subroutine
def step_through(
    fish: Physiology,
    feeding: int,
    block: Records,
    terms: Records,
    days: Records,
    length: int,
    options: BatchOptions,
    keep: bool,
) -> None:
    """Run a block at `block.p`, or at its fixed rations, and keep each day's record if asked.

    Sets the block's final weight, food eaten, status and last day. A fish that fails stays as it
    was that morning while the others go on.
    """
    p, target, last = load(block.p), load(block.target), load(block.days)
    weight = load(block.start_weight)
    body = BodyState(weight, weight * energy_density(fish, weight, load(terms[0].body_energy)))
    eaten, status = filled(p, 0.0), filled(p, RunStatus.OK.value)
    wastes = waste_factors(fish, p)
    needs_p = anywhere(wastes_follow_p(fish))

    for d in range(length):
        today = _terms(terms[d])
        log_weight = log(body.weight)
        max_ration = maximum_ration(fish, today, log_weight)
        running = last > d
        if feeding >= Feeding.RATION_SHARE.value:
            ration = target if feeding == Feeding.RATION_SHARE.value else target / body.weight
            p = where(ration > 0, ration / max_ration, 0.0)
            if needs_p:
                wastes = waste_factors(fish, p)
                blocked = running & ~(p < 1e6)
                status, last = (
                    where(blocked, RunStatus.CANNOT_FEED.value, status),
                    where(blocked, d, last),
                )
                running = running & ~blocked
        else:
            ration = p * max_ration
        rates = budget(fish, today, log_weight, ration, wastes)
        after, gametes, shed = _add_growth(
            fish,
            body,
            rates.growth,
            load(terms[d].spawning),
            load(terms[d + 1].body_energy),
            options.spawning_by_weight,
        )
        if keep:
            _record_day(days[d], rates, body, after)
            store(days[d].p, p)
            store(days[d].ration, ration)
            store(days[d].gametes, gametes)
            store(days[d].shed, shed)

        sound = (after.energy > 0) & (after.weight < 1e15)
        if anywhere(~(running & sound)):
            failed = running & ~sound
            cause = where(after.energy <= 0, RunStatus.STARVED.value, RunStatus.NO_WEIGHT.value)
            status, last = where(failed, cause, status), where(failed, d, last)
            going = running & sound
            ration = where(going, ration, 0.0)
            after = BodyState(
                where(going, after.weight, body.weight), where(going, after.energy, body.energy)
            )
        eaten = eaten + ration * body.weight
        body = after

    store(block.final_weight, body.weight)
    store(block.eaten, eaten)
    store(block.status, status)
    store(block.day, last)


@inlined
def _add(total: Lanes, counts: Lanes, amount: Lanes) -> None:
    store(total, load(total) + where(counts > 0, amount, 0.0))


@inlined
def _energy_error(fish: Physiology, day: Records, given: Lanes) -> tuple[Lanes, Lanes]:
    """How far the day's flows are from the energy of the new weight; and whether it is held."""
    weight, end_weight, energy = load(day.weight), load(day.end_weight), load(day.energy)
    losses = load(day.respiration) + load(day.sda) + load(day.egestion) + load(day.excretion)
    expected = energy + (load(day.consumption) - losses) * weight - load(day.shed)
    error: Lanes = abs(end_weight * energy_density(fish, end_weight, given) - expected)
    held = filled(weight, 0.0)
    if fish.energy_form == TWO_LINE_ENERGY:
        below, above = cutoff_energies(fish)
        in_gap = (end_weight == fish.cutoff_weight) & (expected >= below) & (expected < above)
        error, held = where(in_gap, 0.0, error), where(in_gap, 1.0, 0.0)
    return error / maximum(energy, expected), held


@subroutine
def sum_days(fish: Physiology, block: Records, terms: Records, days: Records, length: int) -> None:
    """Sum the kept days into the block's totals, which start at zero, and check each balance."""
    last = load(block.day)
    alive = filled(last, 1.0)
    for d in range(length):
        day, left = days[d], last - d
        weight, gametes = load(day.weight), load(day.gametes)
        _add(block.consumption, left, load(day.consumption) * weight)
        _add(block.respiration, left, load(day.respiration) * weight)
        _add(block.sda, left, load(day.sda) * weight)
        _add(block.egestion, left, load(day.egestion) * weight)
        _add(block.excretion, left, load(day.excretion) * weight)
        _add(block.growth, left, load(day.growth) * weight)
        _add(block.gametes, left, gametes)
        _add(block.shed, left, load(day.shed))
        _add(block.population_eaten, left, alive * load(day.ration) * weight)
        _add(block.population_production, left, alive * (load(day.end_weight) - weight + gametes))
        _add(block.population_gametes, left, alive * gametes)
        wasteful = load(day.egestion) + load(day.excretion) > load(day.consumption)
        _add(block.wasteful_days, left, where(wasteful, 1.0, 0.0))
        error, held = _energy_error(fish, day, load(terms[d + 1].body_energy))
        _add(block.held_days, left, held)
        store(block.imbalance, maximum(load(block.imbalance), where(left > 0, error, 0.0)))
        store(block.highest_p, maximum(load(block.highest_p), where(left > 0, load(day.p), 0.0)))
        store(day.alive, alive)
        alive = where(left > 0, alive * load(day.survival), alive)
    store(block.survival, alive)
