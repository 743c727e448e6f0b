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
import pandas as pd

from piscivore.energetics.batch import Batch, grow
from piscivore.energetics.body import cutoff_energies, with_step
from piscivore.energetics.layout import RunStatus
from piscivore.energetics.parameters import ParameterSet
from piscivore.energetics.runs.plan import Plan
from piscivore.energetics.species import GIVEN_ENERGY, INDIGESTIBLE_EGESTION, Species
from piscivore.models.interface import Context
from piscivore.numerics.arrays import Array, Mask, Records

STEP = 0.1
OUTPUTS = ("consumption", "metabolism", "final_weight")


def sensitivity_table(plan: Plan, outcomes: Records, ok: Mask, context: Context) -> pd.DataFrame:
    """A cell is empty where a run fails after the change."""
    rows = []
    for at, parameters in enumerate(plan.species):
        chosen = ok & (plan.batch.runs["species"] == at)
        # Other species' runs stay in only where this one's follow them.
        batch = replace(plan.batch, ready=ok & np.isin(plan.lives, plan.lives[chosen]))
        variants = list(_variants(plan, batch, at, chosen)) if chosen.any() else []
        for done, (name, varied) in enumerate(variants, 1):
            row: dict[str, object] = {"species": parameters.name, "parameter": name}
            for direction, step in (("up", STEP), ("down", -STEP)):
                changes = (
                    _totals(varied, step, chosen, context.workers) / _sums(outcomes[chosen]) - 1
                )
                row |= {
                    f"{key}_{direction}": each / STEP
                    for key, each in zip(OUTPUTS, changes, strict=True)
                }
            rows.append(row)
            context.progress(f"Sensitivities of {parameters.name}", done, len(variants))
    names = [f"{key}_{direction}" for key in OUTPUTS for direction in ("up", "down")]
    return pd.DataFrame(rows, columns=["species", "parameter", *names])


def _sums(outcomes: Records) -> Array:
    metabolism = outcomes["respiration"] + outcomes["digestion"]
    sums = np.array([outcomes["eaten"].sum(), metabolism.sum(), outcomes["final_weight"].sum()])
    return np.where((outcomes["fate"] == RunStatus.OK).all() & (sums > 0), sums, np.nan)


def _totals(varied: Callable[[float], Batch], step: float, chosen: Mask, workers: int) -> Array:
    try:
        batch = varied(step)
    except ValueError:  # the change takes a parameter out of its equation's range
        return np.full(len(OUTPUTS), np.nan)
    return _sums(grow(batch, workers).outcomes[chosen])


def _variants(
    plan: Plan, batch: Batch, at: int, chosen: Mask
) -> Iterator[tuple[str, Callable[[float], Batch]]]:
    parameters, fish = plan.species[at], batch.species[at]
    for symbol in parameters.used:
        if parameters.values[symbol]:
            yield symbol, partial(_with_parameter, batch, at, parameters, symbol)
    if fish.egestion_form == INDIGESTIBLE_EGESTION:
        yield "indigestible share within FA", partial(_with_curve, batch, at)
    if np.isfinite(batch.runs["preferred_temperature"][chosen]).any():
        yield "preferred temperature", partial(_with_preference, batch)
    if fish.energy_form == GIVEN_ENERGY:
        yield "energy density of the predator", partial(_with_series, batch, "body_energy", None)
    foods = np.unique(batch.runs["food"][chosen])
    for prey in np.flatnonzero(batch.conditions.diet[foods].any(axis=(0, 2))).tolist():
        name = plan.prey[prey]
        yield f"energy density of {name}", partial(_with_series, batch, "prey_energy", prey)
        if fish.egestion_form == INDIGESTIBLE_EGESTION:
            yield (
                f"indigestible share of {name}",
                partial(_with_series, batch, "indigestible", prey),
            )


def _with_species(batch: Batch, at: int, fish: Species) -> Batch:
    return replace(batch, species=[*batch.species[:at], fish, *batch.species[at + 1 :]])


def _with_parameter(batch: Batch, at: int, given: ParameterSet, symbol: str, step: float) -> Batch:
    value = given.values[symbol]
    changed = replace(given, values={**given.values, symbol: value + step * abs(value)}).species()
    # Moving one energy-density line opens a step at the cutoff that no real fish pays for.
    below, above = cutoff_energies(batch.species[at])
    return _with_species(batch, at, with_step(changed, above - below))


def _with_curve(batch: Batch, at: int, step: float) -> Batch:
    fish = batch.species[at]
    share = fish.curve_indigestible * (1 + step)
    return _with_species(batch, at, replace(fish, curve_indigestible=share))


def _with_preference(batch: Batch, step: float) -> Batch:
    runs = batch.runs.copy()
    runs["preferred_temperature"] *= 1 + step
    return replace(batch, runs=runs)


def _with_series(batch: Batch, name: str, prey: int | None, step: float) -> Batch:
    values = getattr(batch.conditions, name).copy()
    values[:, slice(None) if prey is None else prey] *= 1 + step
    return replace(batch, conditions=batch.conditions._replace(**{name: values}))
