"""Reads the numbers at age that are given: on the first day, or by year from an assessment."""

import numpy as np

from piscivore.demand.forage.yearly import PopulationTables
from piscivore.errors import ranges
from piscivore.numerics.arrays import Mask
from piscivore.tables.lookup import CellMap, map_cells, refuse_gaps, rows_at
from piscivore.tables.table import Table


def is_dated(numbers: Table) -> bool:
    return bool(np.isfinite(numbers.span("year")).any())


def bind_numbers(yearly: PopulationTables) -> CellMap:
    """By [year, age], with no row where the numbers are left to the projection."""
    table, years, ages = yearly.own("numbers"), yearly.years, yearly.ages
    if not is_dated(table):
        first_year = np.full(len(table), float(years[1]))
        table = table.with_columns(year=first_year, last_year=first_year)
    rows = rows_at(table, year=years, age=ages)
    (youngest, oldest), (first, last) = table.span("age"), table.span("year")
    beyond = (oldest < ages[0]) | (youngest > ages[-1])
    shared = np.minimum(oldest, ages[-1]) > np.maximum(youngest, ages[0])
    for wrong, column, message in (
        (
            beyond,
            "age",
            f"is not among the ages of {yearly.population}, so its fish would be lost.",
        ),
        (shared, "age", "covers several ages. Give the number at each age a row of its own."),
        (last > first, "year", "covers several years. Give each year rows of its own."),
    ):
        if wrong.any():
            yearly.findings.error(table.place(wrong, column), message)
    if len(table) and ((last < years[0]) | (first > years[-1])).all():
        message = f"has no year of {years[0]}-{years[-1]} for {yearly.population}."
        yearly.findings.error(table.place(), f"{message} Let years begin in one that it has.")
    with yearly.findings.collecting():
        # The first age may be left to that year's recruits.
        gaps = (rows[:, 1:] < 0) & (rows >= 0).any(axis=1, keepdims=True)
        refuse_gaps(yearly.own("numbers"), gaps, yearly.population, year=years, age=ages[1:])
    return map_cells(table, "number", rows)


def assessed_recruits(yearly: PopulationTables, is_given: Mask) -> Mask:
    """The years whose recruits an assessment gives, so that no other table has to."""
    assessed: Mask = is_given[:, 0] & is_dated(yearly.own("numbers"))
    return assessed


def check_recruits_continue(yearly: PopulationTables, is_given: Mask) -> None:
    """Outside an assessment's years, a population without recruits would fade in silence."""
    numbers, lacking = yearly.own("numbers"), yearly.years[1:][~is_given[1:, 0]]
    sources = ("recruits", "stocking", "movement")
    if is_dated(numbers) and len(lacking) and not any(map(yearly.has, sources)):
        yearly.findings.error(
            numbers.place(),
            f"has no {yearly.population} of age {yearly.ages[0]} in {ranges(lacking.tolist())}. "
            "Give those years recruits or stocking, with 0 if there are none.",
        )
