"""A rough run in steps of many days, which only tells a fit where to start.

Each step is the midpoint rule on the period's mean terms. No result comes from it.
"""

from piscivore.energetics.body import weight_from_energy
from piscivore.energetics.layout import PERIOD, RunStatus, Workspace
from piscivore.energetics.physiology import Physiology
from piscivore.energetics.rates import budget, maximum_ration, waste_factors
from piscivore.energetics.stepping import starting_body, stored_terms
from piscivore.numerics.arrays import Records
from piscivore.numerics.compiled import inlined, subroutine
from piscivore.numerics.lanes import Lanes, filled, log, maximum, minimum, where


@inlined
def _days_within(block: Records, start: int) -> Lanes:
    """How many of each run's days fall in the period that begins on `start`."""
    return maximum(minimum(block.days - start, PERIOD), 0.0)


@subroutine
def average_periods(block: Records, space: Workspace) -> None:
    """Set `space.periods` to the means of each run's own days."""
    for start in range(0, len(space.terms), PERIOD):
        mean, count = space.periods[start // PERIOD], _days_within(block, start)
        mean.ration = mean.respiration = mean.swimming = mean.prey_energy = mean.spawning = 0.0
        mean.egestion_fixed = mean.egestion_varying = mean.excretion = mean.end_density = 0.0
        each = 1 / maximum(count, 1.0)
        for d in range(start, min(start + PERIOD, len(space.terms))):
            day, share = space.terms[d], where(block.days > d, each, 0.0)
            mean.ration = mean.ration + share * day.ration
            mean.respiration = mean.respiration + share * day.respiration
            mean.swimming = mean.swimming + share * day.swimming
            mean.egestion_fixed = mean.egestion_fixed + share * day.egestion_fixed
            mean.egestion_varying = mean.egestion_varying + share * day.egestion_varying
            mean.excretion = mean.excretion + share * day.excretion
            mean.prey_energy = mean.prey_energy + share * day.prey_energy
            mean.spawning = mean.spawning + share * day.spawning
            mean.end_density = mean.end_density + share * day.end_density


@subroutine
def step_through_periods(fish: Physiology, block: Records, space: Workspace) -> None:
    """Run a block at `block.p`, and set its final weight, food eaten and status."""
    weight, energy = starting_body(fish, block)
    eaten, wastes = filled(weight, 0.0), waste_factors(fish, block.p)
    for start in range(0, len(space.terms), PERIOD):
        mean, count = space.periods[start // PERIOD], _days_within(block, start)
        terms, end = stored_terms(mean), min(start + PERIOD, len(space.terms)) - 1
        midway, meals = weight, eaten
        # The first round reaches the period's middle morning, and the second its end.
        for days, density in (
            (0.5 * (count - 1), mean.end_density),
            (count, space.terms[end].end_density),
        ):
            log_weight = log(midway)
            ration = block.p * maximum_ration(fish, terms, log_weight)
            growth = budget(fish, terms, log_weight, ration, wastes).growth
            later = energy + days * (growth * midway - mean.spawning * energy)
            meals = days * ration * midway
            midway = weight_from_energy(fish, maximum(later, 1e-300), weight, density)
        going = (count > 0) & (energy > 0)
        weight, energy = where(going, midway, weight), where(going, later, energy)
        eaten = where(going, eaten + meals, eaten)
    block.final_weight, block.eaten = weight, eaten
    block.status = where(energy > 0, RunStatus.OK.value, RunStatus.STARVED.value)
