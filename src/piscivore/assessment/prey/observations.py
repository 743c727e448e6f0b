"""Turns the tables of observations into what the likelihood compares."""

from typing import NamedTuple

import numpy as np

from piscivore.assessment.prey.fixed_inputs import YearAgeTables, cohorts_in, span_of, within
from piscivore.assessment.prey.lake import AssessedLake, PreyObservations, Survey, SurveyDesign
from piscivore.errors import listing, quoted, ranges, suggestion
from piscivore.numerics.arrays import Array, Mask, ratio
from piscivore.tables.checks import check_sums
from piscivore.tables.names import match_name
from piscivore.tables.table import Table

_FIRST_PRECISION = 20.0


class ObservedSeries(NamedTuple):
    """By year, and NaN where nothing was measured."""

    source: str  # the table
    name: str
    values: Array
    errors: Array
    logged: bool = True


def read_observations(
    yearly: YearAgeTables, lake: AssessedLake, precision: float | None
) -> tuple[SurveyDesign, PreyObservations, list[ObservedSeries]]:
    surveys = [_survey(yearly, lake, row) for row in range(len(yearly.tables["surveys"]))]
    series = [each for _, each in surveys]
    hunted = (lake.predators.numbers * lake.predators.max_consumption_kg).sum(axis=1) > 0
    total = _used(yearly, yearly.tables["total_consumption"], hunted)
    series.append(_series(yearly, total, "all predators", "consumption_kg", "log_se"))
    fed = _fed(yearly, lake)
    series += fed.values()
    groups, in_group = _groups(yearly, lake)
    diet = _diet(yearly, _used(yearly, yearly.tables["diet"], hunted), groups)

    values = np.column_stack([np.log(e.values) if e.logged else e.values for e in series])
    weights = np.column_stack([each.errors**-2 for each in series])
    observed = PreyObservations(
        np.nan_to_num(values),
        np.nan_to_num(weights),
        np.nan_to_num(diet, nan=1.0),
        np.isfinite(diet[:, 0]),
        np.array(precision or _FIRST_PRECISION),
    )
    design = SurveyDesign([each for each, _ in surveys], np.array(list(fed), int), groups, in_group)
    return design, observed, series


def _used(yearly: YearAgeTables, table: Table, hunted: Mask | None = None) -> Table:
    """The rows of the years that are assessed."""
    inside = np.isin(table["year"], yearly.years)
    if not inside.all():
        years = ranges(table["year"][~inside].astype(int).tolist())
        yearly.findings.note(table.place(), f"rows for {years} are outside years, and not used.")
    if hunted is not None and (idle := np.isin(table["year"], yearly.years[~hunted])).any():
        message = "no such predator feeds then, by predator_numbers and maximum_consumption."
        yearly.findings.error(table.place(idle), message)
    return table.take(inside)


def _series(
    yearly: YearAgeTables, own: Table, name: str, column: str, error: str
) -> ObservedSeries:
    logged = error == "log_se"
    own = own.take(np.isfinite(own.numbers(column)))
    if logged and (zero := own.numbers(column) == 0).any():
        yearly.findings.error(
            own.place(zero, column),
            f"is 0 for {name}, but this series is fitted on the log scale. Leave the year out, "
            "or give a small value with a large log_se.",
        )
        own = own.take(~zero)
    if (lacking := np.isnan(own.numbers(error))).any():
        yearly.findings.error(own.place(lacking, error), "is empty, expected a standard error.")
    cells = np.full((2, len(yearly.years)), np.nan)
    cells[:, own["year"].astype(int) - yearly.years[0]] = own.numbers(column), own.numbers(error)
    return ObservedSeries(own.schema.name, name, cells[0], cells[1], logged)


def _survey(yearly: YearAgeTables, lake: AssessedLake, row: int) -> tuple[Survey, ObservedSeries]:
    table, findings = yearly.tables["surveys"], yearly.findings
    name, time = table["survey"][row], float(table["after_months"][row]) / 12
    own = _used(yearly, yearly.own("indices", name))
    by_number, by_weight = (np.isfinite(own.numbers(e)).any() for e in ("index", "biomass_kg"))
    if by_number and by_weight:
        message = f"{name} has both an index and a biomass. Make them two surveys."
        findings.error(own.place(np.arange(len(own))), message)
    elif not by_number and not by_weight:
        findings.error(table.place([row]), f"{name} has no indices in the years that are assessed.")
    series = _series(yearly, own, name, "biomass_kg" if by_weight else "index", "log_se")
    covered = cohorts_in(table, row, lake.stocks)
    if not covered.any():
        findings.error(table.place([row], "age"), f"{name} covers no age that is assessed.")
    year = table.numbers("reference_year")[row]
    reference = int(year - yearly.years[0]) if year in yearly.years else None
    if reference is None and not np.isnan(year):
        findings.error(
            table.place([row], "reference_year"),
            f"{year:.0f} is outside years. Empty the cell to estimate a catchability instead.",
        )
    if reference is not None:
        # That year's index is 1 by definition, so it is no measurement.
        if abs(series.values[reference] - 1) > 1e-6:
            message = f"{name} is {series.values[reference]:g} in its reference year, expected 1."
            findings.error(own.place(own["year"] == year), message)
        series.values[reference] = series.errors[reference] = np.nan
    counted = covered * (lake.weight(time) if by_weight else np.ones_like(lake.natural))
    blocks = _blocks(yearly, name, np.isfinite(series.values), not np.isnan(year))
    return Survey(name, counted, time, reference, blocks), series


def _blocks(yearly: YearAgeTables, survey: str, seen: Mask, relative: bool) -> dict[str, Mask]:
    own = yearly.own("catchability", survey)
    blocks = {
        f"{survey}:{span_of(own, row, 'year')}": within(own, row, "year", yearly.years)
        for row in range(len(own))
    }
    blocks = {name: years for name, years in blocks.items() if years.any()}
    rest = ~np.any([np.zeros_like(seen), *blocks.values()], axis=0)
    return {survey: rest, **blocks} if (rest & seen).any() and not relative else blocks


def _fed(yearly: YearAgeTables, lake: AssessedLake) -> dict[int, ObservedSeries]:
    table, fish, found = yearly.tables["predator_consumption"], lake.predators, {}
    positions = {each: at for at, each in enumerate(zip(fish.populations, fish.ages, strict=True))}
    for rows in table.groups("predator", "age"):
        name, age = table["predator"][rows[0]], int(table["age"][rows[0]])
        if (at := positions.get((name, age))) is None:
            yearly.findings.error(table.place(rows), f"{name} has no age {age} in predators.")
        else:
            own = _used(
                yearly, table.take(rows), fish.numbers[:, at] * fish.max_consumption_kg[:, at] > 0
            )
            found[at] = _series(yearly, own, f"{name} age {age}", "consumption_kg", "se_kg")
    return found


def _groups(yearly: YearAgeTables, lake: AssessedLake) -> tuple[list[str], Array]:
    """A prey that is in no listed group is a group of its own."""
    table, others = yearly.tables["diet_groups"], yearly.tables["other_prey"].names("prey")
    names = np.array([*(e.name for e in lake.stocks for _ in e.ages), *others], object)
    if not len(yearly.tables["diet"]):
        return ["all prey"], np.ones((len(names), 1))
    labels = names.copy()
    for row, prey in enumerate(table["prey"]):
        inside = np.append(
            cohorts_in(table, row, lake.stocks), names[len(names) - len(others) :] == prey
        )
        labels[inside] = table["group"][row]
    groups = list(dict.fromkeys(labels))
    in_group = (labels[:, None] == np.array(groups, object)).astype(float)
    if len(groups) < 2:
        yearly.findings.error(yearly.tables["diet"].place(), "a diet needs at least two groups.")
    for group in np.array(groups)[~(lake.overlap @ in_group).any(axis=0)]:
        message = f"no predator overlaps with {group}, so it can have no share of the diet."
        yearly.findings.error(yearly.tables["overlap"].place(), message)
    return groups, in_group


def _diet(yearly: YearAgeTables, table: Table, groups: list[str]) -> Array:
    diet, findings = np.full((len(yearly.years), len(groups)), np.nan), yearly.findings
    columns = {name: match_name(name, groups) for name in table.names("group")}
    for name in (name for name, group in columns.items() if not group):
        message = f"{quoted(name)} is no prey or diet group. {suggestion(name, groups)}"
        findings.error(table.place(table.named("group", name), "group"), message)
    if (zero := table["share"] == 0).any():
        message = "is 0, but shares are fitted on the log scale. Pool rare prey in diet_groups."
        findings.error(table.place(zero, "share"), message)
    for rows in table.groups("year") if all(columns.values()) else ():
        year, shares = int(table["year"][rows[0]]), table["share"][rows]
        named = [columns[name] for name in table["group"][rows]]
        if lacking := [group for group in groups if group not in named]:
            message = f"{year} has no share for {listing(lacking)}. Add it, or use diet_groups."
            findings.error(table.place(rows), message)
            continue
        check_sums(shares.sum(), str(year), table.place(rows), findings)
        diet[year - yearly.years[0]] = ratio(shares, shares.sum())[[named.index(e) for e in groups]]
    return diet
