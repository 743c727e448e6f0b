"""Builds the stock from the tables of what is taken as known."""

from collections.abc import Mapping

import numpy as np

from piscivore.assessment.catch_at_age.schemas import CatchAtAgeSettings
from piscivore.assessment.catch_at_age.stock import (
    FishedStock,
    Maturity,
    intensity_shares,
    maturity_of,
)
from piscivore.errors import Findings, InputError, ranges
from piscivore.models.interface import Inputs
from piscivore.numerics.arrays import Array, Indices, Mask
from piscivore.tables.lookup import refuse_gaps, rows_at, values_at
from piscivore.tables.table import Table


def stock_of(inputs: Inputs[CatchAtAgeSettings], findings: Findings) -> FishedStock:
    settings, tables = inputs.settings, inputs.tables
    years = np.arange(settings.years[0], settings.years[1] + 1)
    ages = np.arange(settings.first_age, settings.last_age + 1)

    def complete(name: str, column: str, **axes: Indices) -> Array:
        rows = rows_at(tables[name], **axes)
        with findings.collecting():
            refuse_gaps(tables[name], rows < 0, settings.population, **axes)
        return values_at(tables[name], column, rows)

    recruits = complete("recruits", "number", year=years)
    older = complete("numbers", "number", age=ages[1:])
    _check_numbers(tables["numbers"], ages, recruits[0], findings)
    background = complete("mortality", "rate_per_yr", year=years, age=ages)
    first, fished = _fished_years(inputs, years, findings)
    start, (begins, ends) = settings.last_unfished_year, settings.effect_years or (1, 0)
    youngest, reference = settings.first_fished_age, settings.reference_age
    return FishedStock(
        years,
        ages,
        settings.pulse_after_months / 12,
        np.append(recruits[0], older),
        recruits,
        background,
        _maturity(tables, years, ages, first, findings),
        fished,
        intensity_shares(fished, first, None if start is None else start - years[0]),
        (years >= begins) & (years <= ends),
        settings.first_age if youngest is None else youngest,
        settings.fully_fished_age,
        settings.fully_fished_age if reference is None else reference,
    )


def _check_numbers(table: Table, ages: Indices, recruits: float, findings: Findings) -> None:
    (youngest, oldest), number = table.span("age"), table.numbers("number")
    for wrong, message in (
        (
            (number > 0) & ((oldest < ages[0]) | (youngest > ages[-1])),
            f"is not among the ages {ages[0]}-{ages[-1]}, so its fish would be lost.",
        ),
        (
            (number > 0) & (np.minimum(oldest, ages[-1]) > youngest),
            "covers several ages. Give the number at each age a row of its own.",
        ),
        (
            (number > 0) & (oldest == ages[0]) & (np.abs(number - recruits) > 0.5),
            "is the first age, whose number differs in recruits. Remove this row.",
        ),
    ):
        if wrong.any():
            findings.error(table.place(wrong, "age"), message)


def _fished_years(
    inputs: Inputs[CatchAtAgeSettings], years: Indices, findings: Findings
) -> tuple[int, Mask]:
    """The position of the first year with a row of effort, and the years that have any."""
    table, start = inputs.tables["effort"], inputs.settings.last_unfished_year
    rows = rows_at(table, year=years)
    first, fished = int(np.argmax(rows >= 0)), values_at(table, "effort", rows, 0.0) > 0
    if not fished.any():
        raise InputError.at(table.place(), f"has no effort in {years[0]}-{years[-1]}.")
    if (gaps := years[first:][rows[first:] < 0]).size:
        message = (
            f"has no row for year {ranges(gaps.tolist())}. Every year from the first needs one"
        )
        findings.error(table.place(), f"{message}; give a guess a large log_se.")
    place = inputs.at("last_unfished_year")
    if start is not None and start >= years[first]:
        raise InputError.at(
            place, f"is {start}, expected a year before the effort of {years[first]}."
        )
    if start is None and first:
        earlier = ranges(years[:first].tolist())
        findings.note(place, f"is not set, so {earlier} are fished as hard as {years[first]}.")
    return first, fished


def _maturity(
    tables: Mapping[str, Table], years: Indices, ages: Indices, first: int, findings: Findings
) -> Maturity:
    shares, weights = tables["maturation"], tables["weights"]
    given = values_at(shares, "maturation", rows_at(shares, year=years, age=ages))
    weight = values_at(weights, "pulse_weight_kg", rows_at(weights, year=years, age=ages))
    if (gaps := (np.isnan(given) & np.isnan(weight))[first:]).any():
        lacking = ranges(ages[gaps.any(axis=0)].tolist())
        when = ranges(years[first:][gaps.any(axis=1)].tolist())
        findings.error(
            weights.place(),
            f"has no pulse weight for age {lacking} in {when}, which the maturity curve needs. "
            "Add it, or give the share that matures in the maturation table.",
        )
    return maturity_of(given, weight, first)
