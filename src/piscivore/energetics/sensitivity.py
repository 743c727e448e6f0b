"""How much consumption, metabolism and growth respond to each input.

Each input is moved by a tenth of its size either way and every run is done again, so that a run
with a target is fitted again. The sensitivity is the relative change of the total, over 0.1.

References
----------
Kitchell, Stewart and Weininger (1977); Stewart et al. (1983), Tables 4 and 5.
"""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from piscivore.energetics.batch import Batch, grow
from piscivore.energetics.body import cutoff_energies, with_step
from piscivore.energetics.layout import RunStatus
from piscivore.energetics.physiology import GIVEN_ENERGY, INDIGESTIBLE_EGESTION, Physiology
from piscivore.energetics.species import Species
from piscivore.numerics.arrays import Array, Mask, Records

STEP = 0.1
OUTPUTS = ("consumption", "metabolism", "final_weight")


def sensitivity(
    perturb: Callable[[float], Batch], step: float, outcomes: Records, chosen: Mask, workers: int
) -> Array:
    """The relative change of each of OUTPUTS over the chosen runs, divided by the step's size.

    It is NaN if a run fails after the change, or if a parameter leaves its equation's range.
    """
    try:
        batch = perturb(step)
    except ValueError:
        return np.full(len(OUTPUTS), np.nan)
    changed = _totals(grow(batch, workers).outcomes[chosen])
    return (changed / _totals(outcomes[chosen]) - 1) / abs(step)


def _totals(outcomes: Records) -> Array:
    metabolism = outcomes["respiration"] + outcomes["sda"]
    sums = np.array([outcomes["eaten"].sum(), metabolism.sum(), outcomes["final_weight"].sum()])
    return np.where((outcomes["status"] == RunStatus.OK).all() & (sums > 0), sums, np.nan)


def perturbations(
    batch: Batch, species: int, parameters: Species, chosen: Mask, prey_names: list[str]
) -> Iterator[tuple[str, Callable[[float], Batch]]]:
    """Each input of one species' chosen runs, with a function that moves it by a relative step."""
    fish = batch.species[species]
    for symbol in parameters.used:
        if parameters.symbols[symbol]:
            yield symbol, partial(_with_parameter, batch, species, parameters, symbol)
    if fish.egestion_form == INDIGESTIBLE_EGESTION:
        yield "indigestible share within FA", partial(_with_curve, batch, species)
    if np.isfinite(batch.runs["preferred_temperature"][chosen]).any():
        yield "preferred temperature", partial(_with_preference, batch)
    if fish.energy_form == GIVEN_ENERGY:
        yield "energy density of the predator", partial(_with_series, batch, "body_energy", None)
    diets = np.unique(batch.runs["diet"][chosen])
    for prey in np.flatnonzero(batch.conditions.diet[diets].any(axis=(0, 2))).tolist():
        name = prey_names[prey]
        yield f"energy density of {name}", partial(_with_series, batch, "prey_energy", prey)
        if fish.egestion_form == INDIGESTIBLE_EGESTION:
            yield (
                f"indigestible share of {name}",
                partial(_with_series, batch, "indigestible", prey),
            )


def _with_species(batch: Batch, species: int, fish: Physiology) -> Batch:
    return replace(batch, species=[*batch.species[:species], fish, *batch.species[species + 1 :]])


def _with_parameter(batch: Batch, species: int, given: Species, symbol: str, step: float) -> Batch:
    value = given.symbols[symbol]
    changed = replace(
        given, symbols={**given.symbols, symbol: value + step * abs(value)}
    ).physiology()
    # Moving one energy-density line opens a step at the cutoff that no real fish pays for.
    below, above = cutoff_energies(batch.species[species])
    return _with_species(batch, species, with_step(changed, above - below))


def _with_curve(batch: Batch, species: int, step: float) -> Batch:
    fish = batch.species[species]
    share = fish.curve_indigestible * (1 + step)
    return _with_species(batch, species, replace(fish, curve_indigestible=share))


def _with_preference(batch: Batch, step: float) -> Batch:
    runs = batch.runs.copy()
    runs["preferred_temperature"] *= 1 + step
    return replace(batch, runs=runs)


def _with_series(batch: Batch, name: str, prey: int | None, step: float) -> Batch:
    values = getattr(batch.conditions, name).copy()
    values[:, slice(None) if prey is None else prey] *= 1 + step
    return replace(batch, conditions=batch.conditions._replace(**{name: values}))
