"""Gives each species its line on water content: given, ready-made or fitted."""

from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from piscivore.errors import Findings, InputError, Place, listing, quoted, suggestion
from piscivore.field.energy_density.schemas import EQUATIONS, EnergyDensitySettings
from piscivore.field.energy_density.water import SpeciesGrouping
from piscivore.field.linear import FTest, r_squared, select_model
from piscivore.models.interface import Inputs
from piscivore.models.rows import Rows
from piscivore.models.samples import levels_of, place_of
from piscivore.tables.names import match_name
from piscivore.tables.reader import read_table
from piscivore.tables.table import Table

_ONE_LINE = "one_line"
_NUMBERS = [column.name for column in EQUATIONS.columns if not column.is_text]


class WaterLine(NamedTuple):
    """Energy density on water content. The fields are the columns of the result `equations`."""

    basis: str
    intercept_j_per_g: float
    slope_j_per_g_per_percent: float
    lowest_water_percent: float
    highest_water_percent: float
    intercept_se_j_per_g: float = np.nan
    slope_se_j_per_g_per_percent: float = np.nan


def read_given_lines(table: Table, findings: Findings) -> dict[str, WaterLine]:
    path, schema = Path(__file__).with_name("equations.csv"), EQUATIONS
    schema = replace(schema, columns=schema.columns[1:])
    ready, lines = read_table(path, Place(path.name), schema, Findings()), {}
    for row, (species, name) in enumerate(
        zip(table["species"], table.texts("equation"), strict=True)
    ):
        numbers = [table.numbers(column)[row] for column in _NUMBERS]
        if np.isfinite(numbers[:2]).sum() != (0 if name else 2):
            message = "needs either an equation's name, or both an intercept and a slope."
            findings.error(table.place([row]), message)
        elif not name:
            lines[species] = WaterLine("given", *numbers)
        elif len(match := ready.where(equation=name)):
            lines[species] = WaterLine(
                match["equation"][0], *(match[field][0] for field in _NUMBERS)
            )
        else:
            hint = suggestion(name, ready.names("equation"))
            message = f"there is no ready equation named {quoted(name)}. {hint}"
            findings.error(table.place([row], "equation"), message)
    return lines


def fit_water_lines(inputs: Inputs[EnergyDensitySettings], rows: Rows) -> dict[str, WaterLine]:
    """The chosen model's lines, for the species that it determines. Adds the table of models."""
    samples, table = inputs.tables["samples"], inputs.tables["groupings"]
    water, energy = samples.numbers("water_percent"), samples.numbers("energy_density_j_per_g")
    both = np.isfinite(water) & np.isfinite(energy)
    if both.sum() < 3:
        return {}
    (codes, species), water, energy = levels_of(samples["species"]), water[both], energy[both]
    codes, models = codes[both], _read_groupings(table, species)
    fits = {name: candidate.fit(codes, water, energy) for name, candidate in models.items()}
    chosen, tests = select_model(fits)
    named = inputs.settings.model or chosen
    if not (chosen := match_name(named, models) or ""):
        message = f"there is no model {quoted(named)}. {suggestion(named, models)}"
        raise InputError.at(inputs.at("model"), message)
    for name, fit in fits.items():
        against, test = tests.get(name, (None, FTest(np.nan, 0, 0, np.nan)))
        rows.add(
            "models",
            model=name,
            chosen=name == chosen,
            parameters=fit.rank,
            residual_df=int(fit.df),
            residual_sum_of_squares=fit.sse,
            r_squared=r_squared(fit, energy),
            compared_with=against,
            f=test.f,
            p=test.p,
        )
    grouping, lines = models[chosen], {}
    intercept, slope = grouping.lines(fits[chosen])
    for code in np.flatnonzero(np.isfinite(intercept.value + slope.value)):
        group_water = water[grouping.intercepts[codes] == grouping.intercepts[code]]
        numbers = intercept.value[code], slope.value[code], group_water.min(), group_water.max()
        lines[species[code]] = WaterLine(chosen, *numbers, intercept.se[code], slope.se[code])
    return lines


def _read_groupings(table: Table, species: list[str]) -> dict[str, SpeciesGrouping]:
    together = np.zeros(len(species), int)
    models = {_ONE_LINE: SpeciesGrouping(together, together)}
    for name in table.names("model"):
        groups, previous = table.where(model=name), list(models)[-1]
        if match_name(name, models):
            message = f"{quoted(name)} stands for a single line, which is always fitted."
            raise InputError.at(
                place_of(groups, "model"), f"{message} Give this model another name."
            )
        listed = list(groups["species"])
        if missing := [sampled for sampled in species if sampled not in listed]:
            raise InputError.at(
                place_of(groups), f"{quoted(name)} has no row for {listing(missing)}."
            )
        groups = groups.take(np.array([listed.index(sampled) for sampled in species]))
        models[name] = SpeciesGrouping(
            *(levels_of(groups[f"{n}_group"])[0] for n in ("intercept", "slope"))
        )
        if not models[name].refines(models[previous]):
            raise InputError.at(
                place_of(groups),
                f"{quoted(name)} joins species that {quoted(previous)} keeps apart, so the two "
                "cannot be compared. List the models from the fewest groups to the most.",
            )
    return models
