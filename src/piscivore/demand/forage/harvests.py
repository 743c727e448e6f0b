"""Fits a population to its harvest: by its fishing mortality, or by its recruitment."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from piscivore.demand.forage.mortality import PULSES, MortalityMap
from piscivore.demand.forage.yearly import PopulationTables
from piscivore.demand.history import (
    AgeStructuredStock,
    Fishery,
    tune_effort,
    with_effort,
    yield_per_recruit,
)
from piscivore.errors import Findings, InputError, Place, listing, quoted, suggestion
from piscivore.models.draws import flag_draws
from piscivore.models.wording import rounded
from piscivore.numerics.arrays import Array, Indices, Mask, ratio
from piscivore.tables.lookup import CellMap, map_cells, rows_at
from piscivore.tables.names import match_name
from piscivore.tables.table import Table

_TOLERANCE = 1e-6  # far finer than any record of harvest


@dataclass(frozen=True)
class HarvestRecords:
    """Those of one fishery, or of all of a population's together. Arrays are by [year]."""

    causes: list[str]
    scaled: Mask  # as in Fishery
    landed: Mask
    table: Table
    rows: Indices
    weight: CellMap
    number: CellMap

    def fishery(self, tables: Mapping[str, Table]) -> Fishery:
        weight, number = self.weight.gather(tables), self.number.gather(tables)
        return Fishery(self.scaled, self.landed, np.fmax(weight, number), np.isfinite(weight[0]))


class SteadyYield(NamedTuple):
    population: str
    place: Place
    target: CellMap


def bind_harvests(
    yearly: PopulationTables, mortality: MortalityMap, fisheries: list[str], is_given: Mask
) -> list[HarvestRecords]:
    table, harvests = yearly.own("harvest"), []
    if not len(table) or any(yearly.tables[name].pending for name in ("mortality", "pulses")):
        return []
    known = [*mortality.rates, *[PULSES[0]] * bool(len(yearly.own("pulses")))]
    for name in table.names("cause") or [""]:
        own = table.where(cause=name)
        place = own.place(np.arange(len(own)))
        chosen = [
            each
            for each in known
            if (match_name(each, [name]) if name else each in (*fisheries, PULSES[0]))
        ]
        with yearly.findings.collecting():
            if name and not chosen:
                message = f"{yearly.population} has no mortality named {quoted(name)}."
                raise InputError.at(place, f"{message} {suggestion(name, known)}")
            if not chosen:
                raise InputError.at(place, _unfished(yearly.population))
            harvests.append(_bind_records(yearly, own, chosen, mortality.causes, is_given))
    return harvests


def _unfished(population: str) -> str:
    return (
        f"no fishery takes {population}. Give it fishing mortality, and name that cause in the "
        "setting fisheries."
    )


def _bind_records(
    yearly: PopulationTables, table: Table, chosen: list[str], causes: list[str], is_given: Mask
) -> HarvestRecords:
    weights, numbers = table.numbers("yield_kg"), table.numbers("number")
    if (wrong := np.isnan(weights) == np.isnan(numbers)).any():
        raise InputError.at(
            table.place(wrong), "needs either a yield_kg or a number, and not both."
        )
    rows = rows_at(table, year=yearly.years)
    if is_given[1].any():
        rows[0] = -1
    if (rows < 0).all():
        message = f"has no year of {yearly.years[1]}-{yearly.years[-1]}, so nothing is tuned to it."
        yearly.findings.warn(table.place(np.arange(len(table))), message)
    released = [f"{cause} (released)" for cause in chosen]
    scaled, landed = np.isin(causes, [*chosen, *released]), np.isin(causes, chosen)
    weight, number = map_cells(table, "yield_kg", rows), map_cells(table, "number", rows)
    return HarvestRecords(chosen, scaled, landed, table, rows, weight, number)


def tune_to_harvests(
    stock: AgeStructuredStock,
    fisheries: list[Fishery],
    records: list[HarvestRecords],
    years: Indices,
    findings: Sequence[Findings],
) -> tuple[AgeStructuredStock, Array]:
    """The stock that gives the observed harvests, and the factors by [harvest, draw, year]."""
    factors = tune_effort(stock, fisheries)
    stock = with_effort(stock, fisheries, factors)
    flows = stock.flows()
    modelled = np.array([fishery.harvest(flows) for fishery in fisheries])
    observed = np.array(
        [np.broadcast_to(fishery.observed, modelled[0].shape) for fishery in fisheries]
    )
    short = abs(modelled - observed) > _TOLERANCE * observed
    for draw, of_draw in flag_draws(short.any(axis=(0, 2)), findings):
        # One year's shortfall leaves no fish for the next, so only the first is named.
        year, fishery = np.argwhere(short[:, draw].T)[0]
        harvest, unit = records[fishery], "kg" if fisheries[fishery].by_weight[year] else "fish"
        when = "every year up to" if year == 0 and np.isnan(stock.given[0, 0]).all() else "in"
        wanted, most = (rounded(amounts[fishery, draw, year]) for amounts in (observed, modelled))
        of_draw.error(
            harvest.table.place([harvest.rows[year]]),
            f"{listing(harvest.causes)} cannot take {wanted} {unit} {when} {years[year]}: the "
            f"hardest fishing gives {most} {unit}. Check the unit, the numbers or recruits, and "
            "that this cause's mortality is above zero.",
        )
    return stock, np.where(np.isnan(observed), np.nan, factors)


def bind_steady_yield(yearly: PopulationTables) -> SteadyYield | None:
    """The population's row of equilibrium_yield, if it has one."""
    if not len(table := yearly.own("equilibrium_yield")):
        return None
    others = ("recruits", "stocking", "movement", "numbers", "harvest")
    if rivals := [name for name in others if len(yearly.own(name))]:
        message = f"sets how many {yearly.population} there are, so they cannot also be in"
        yearly.findings.error(
            table.place([0]), f"{message} {listing(rivals)}. Keep one or the other."
        )
    target = map_cells(table, "yield_kg", np.zeros(1, int))
    return SteadyYield(yearly.population, table.place([0]), target)


def sustain_yield(
    stock: AgeStructuredStock,
    landed: Mask,
    target: Array,
    source: SteadyYield,
    findings: Sequence[Findings],
) -> AgeStructuredStock:
    """The stock with the steady recruitment that gives each draw's `target`."""
    per_recruit = yield_per_recruit(stock, landed)
    for _, of_draw in flag_draws(~(per_recruit > 0), findings):
        of_draw.error(source.place, _unfished(source.population))
    recruits = ratio(target, per_recruit[:, None], 0.0)
    return replace(stock, recruits=recruits.repeat(stock.recruits.shape[-1], axis=-1))
