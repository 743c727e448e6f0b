"""Fits a population to its harvest: by its fishing mortality, or by its recruitment."""

from dataclasses import dataclass, replace

import numpy as np

from piscivore.demand.forage.mortality import PULSES, Causes
from piscivore.demand.forage.yearly import PopulationTables
from piscivore.demand.history import (
    AgeStructuredStock,
    Fishery,
    tuned_effort,
    with_effort,
    yield_per_recruit,
)
from piscivore.errors import InputError, listing, quoted, suggestion
from piscivore.models.wording import rounded
from piscivore.numerics.arrays import Array, Indices, Mask
from piscivore.tables.lookup import rows_at, values_at
from piscivore.tables.names import match_name
from piscivore.tables.table import Table

_TOLERANCE = 1e-6  # far finer than any record of harvest


@dataclass(frozen=True)
class Harvest:
    """The records of one fishery, or of all of a population's together."""

    causes: list[str]
    fishery: Fishery
    table: Table
    rows: Indices  # [year]


def observed_harvests(
    yearly: PopulationTables, causes: Causes, fisheries: list[str], given: Array
) -> list[Harvest]:
    table, harvests = yearly.own("harvest"), []
    if not len(table) or any(yearly.tables[name].pending for name in ("mortality", "pulses")):
        return []
    known = [*causes.rates, *[PULSES[0]] * bool(len(yearly.own("pulses")))]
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
            harvests.append(_harvest(yearly, own, chosen, causes, given))
    return harvests


def _unfished(population: str) -> str:
    return (
        f"no fishery takes {population}. Give it fishing mortality, and name that cause in the "
        "setting fisheries."
    )


def _harvest(
    yearly: PopulationTables, table: Table, chosen: list[str], causes: Causes, given: Array
) -> Harvest:
    weights, numbers = table.numbers("yield_kg"), table.numbers("number")
    if (wrong := np.isnan(weights) == np.isnan(numbers)).any():
        raise InputError.at(
            table.place(wrong), "needs either a yield_kg or a number, and not both."
        )
    rows = rows_at(table, year=yearly.years)
    if np.isfinite(given[1]).any():
        rows[0] = -1
    if (rows < 0).all():
        message = f"has no year of {yearly.years[1]}-{yearly.years[-1]}, so nothing is tuned to it."
        yearly.findings.warn(table.place(np.arange(len(table))), message)
    weight, number = values_at(table, "yield_kg", rows), values_at(table, "number", rows)
    released = [f"{cause} (released)" for cause in chosen]
    fishery = Fishery(
        np.isin(causes.names, [*chosen, *released]),
        np.isin(causes.names, chosen),
        np.fmax(weight, number),
        np.isfinite(weight),
    )
    return Harvest(chosen, fishery, table, rows)


def tuned(
    stock: AgeStructuredStock, harvests: list[Harvest], years: Indices
) -> tuple[AgeStructuredStock, Array]:
    """The stock that gives the observed harvests, and the factors by [harvest, year] that do it."""
    fisheries = [each.fishery for each in harvests]
    factors = tuned_effort(stock, fisheries)
    stock = with_effort(stock, fisheries, factors)
    flows = stock.flows()
    modelled = np.array([each.harvest(flows) for each in fisheries])
    observed = np.array([each.observed for each in fisheries])
    # One year's shortfall leaves no fish for the next, so only the first is named.
    for year, at in np.argwhere((abs(modelled - observed) > _TOLERANCE * observed).T)[:1]:
        harvest, unit = harvests[at], "kg" if fisheries[at].by_weight[year] else "fish"
        steady = year == 0 and np.isnan(stock.given[0]).all()
        raise InputError.at(
            harvest.table.place([harvest.rows[year]]),
            f"{listing(harvest.causes)} cannot take {rounded(observed[at, year])} {unit} "
            f"{'every year up to' if steady else 'in'} {years[year]}: the hardest fishing gives "
            f"{rounded(modelled[at, year])} {unit}. Check the unit, the numbers or recruits, and "
            "that this cause's mortality is above zero.",
        )
    return stock, np.where(np.isnan(observed), np.nan, factors)


def steady_yield(yearly: PopulationTables) -> Table:
    """The population's row of equilibrium_yield, if it has one."""
    table = yearly.own("equilibrium_yield")
    others = ("recruits", "stocking", "movement", "numbers", "harvest")
    if len(table) and (rivals := [name for name in others if len(yearly.own(name))]):
        message = f"sets how many {yearly.population} there are, so they cannot also be in"
        yearly.findings.error(
            table.place([0]), f"{message} {listing(rivals)}. Keep one or the other."
        )
    return table


def sustaining(stock: AgeStructuredStock, landed: Mask, target: Table) -> AgeStructuredStock:
    """The stock with the steady recruitment that gives this yield."""
    each = yield_per_recruit(stock, landed)
    if not each > 0:
        raise InputError.at(target.place([0]), _unfished(target["population"][0]))
    return replace(stock, recruits=np.full_like(stock.recruits, target["yield_kg"][0] / each))
