"""Gathers harvest, effort and ages, and refuses what the stock could never give."""

import numpy as np

from piscivore.assessment.catch_at_age.schemas import SAMPLES, CatchAtAgeSettings
from piscivore.assessment.catch_at_age.stock import CatchObservations, FishedStock
from piscivore.errors import Findings, ranges
from piscivore.models.interface import Inputs
from piscivore.numerics.arrays import Array, Indices, Mask
from piscivore.population.ages import project_numbers
from piscivore.tables.lookup import refuse_gaps, rows_at, values_at
from piscivore.tables.table import Table


def observed_of(
    inputs: Inputs[CatchAtAgeSettings], stock: FishedStock, findings: Findings
) -> CatchObservations:
    tables, possible, years = inputs.tables, possible_fish(stock), stock.years
    for name in ("harvest", "effort", *SAMPLES):
        if (outside := ~np.isin(tables[name].numbers("year"), years)).any():
            message = f"lies outside the years {years[0]}-{years[-1]}, and is not used."
            findings.warn(tables[name].place(outside, "year"), message)
    _check_harvest(tables["harvest"], years, possible[0].any(axis=1), findings)
    samples = [
        _sample(tables[name], stock, own, getattr(inputs.settings.largest_sample, name), findings)
        for name, own in zip(SAMPLES, possible, strict=True)
    ]
    return CatchObservations(
        *_logged(tables["harvest"], "number", years),
        *_logged(tables["effort"], "effort", years[stock.fished]),
        *map(np.array, zip(*samples, strict=True)),
    )


def possible_fish(stock: FishedStock) -> Mask:
    """Whether any parameters put fish in a sample, by [sample, year, age]."""
    known = stock.maturity
    alive = project_numbers(stock.start, stock.recruits, (known.given < 1) * 1.0, True) > 0
    fished = np.outer(stock.intensity_shares.any(axis=1), stock.ages >= stock.first_fished_age)
    maturing = known.given + known.curve_share > 0
    return np.array([alive & fished, alive & fished & maturing, alive & maturing])


def _logged(table: Table, column: str, years: Indices) -> tuple[Array, Array]:
    """The logarithms and their weights."""
    rows = rows_at(table, year=years)
    values, errors = values_at(table, column, rows, 0.0), values_at(table, "log_se", rows, 1.0)
    return np.log(np.where(values > 0, values, 1)), (values > 0) / errors**2


def _check_harvest(table: Table, years: Indices, possible: Mask, findings: Findings) -> None:
    caught, year = table.numbers("number") > 0, table.numbers("year")
    for wrong, message in (
        (
            caught & np.isin(year, years[~possible]),
            "is a harvest in a year without fishing, or without fish old enough to catch. Check "
            "effort, last_unfished_year and the first year's numbers.",
        ),
        (
            ~caught & np.isin(year, years[possible]),
            "is 0 in a year with fishing, which has no logarithm. Remove the row if the harvest is "
            "unknown, or set the effort to 0 if the fishery was closed.",
        ),
    ):
        if wrong.any():
            findings.error(table.place(wrong, "number"), message)


def _sample(
    table: Table, stock: FishedStock, possible: Mask, largest: float, findings: Findings
) -> tuple[Array, Array]:
    """Counts and classes. A row for several ages is one class, in the place of its youngest."""
    years, ages, number = stock.years, stock.ages, table.numbers("number")
    youngest = table.span("age")[0]
    if (beyond := (number > 0) & ~np.isin(youngest, ages)).any():
        message = f"is not among the ages {ages[0]}-{ages[-1]}. Count older fish as {ages[-1]}+."
        findings.error(table.place(beyond, "age"), message)
    rows = rows_at(table, year=years, age=ages)
    leads = (rows >= 0) & (np.diff(rows, axis=1, prepend=-1) != 0)
    counts = values_at(table, "number", rows, 0.0) * leads
    totals = counts.sum(axis=1, keepdims=True)
    classes = (leads & (totals > 0))[:, :, None] & (rows[:, :, None] == rows[:, None])
    can_hold = (classes & possible[:, None]).any(axis=2)
    with findings.collecting():
        gaps = (totals > 0) & possible & (rows < 0)
        refuse_gaps(table, gaps, "the fish aged (0 if none)", year=years, age=ages)
    if (wrong := (counts > 0) & ~can_hold).any():
        findings.error(
            table.place(rows[wrong]),
            f"has fish of age {ranges(ages[wrong.any(axis=0)].tolist())} in "
            f"{ranges(years[wrong.any(axis=1)].tolist())}, where the model can have none. Check "
            "recruits, numbers, maturation, effort and first_fished_age.",
        )
    if (wrong := (counts % 1 > 0) & (totals < 1.5)).any():
        message = "seems to hold shares. Give numbers of fish, as they weigh each year's sample."
        findings.error(table.place(rows[wrong], "number"), message)
    return counts * (largest / np.maximum(totals, largest)), classes * can_hold[..., None] * 1.0
