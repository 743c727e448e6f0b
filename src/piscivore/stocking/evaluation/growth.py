"""Each way in which a fish may grow, as a grid over its start weight and its ration."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from piscivore.assessment.prey.fixed_inputs import YearAgeTables
from piscivore.errors import Findings
from piscivore.numerics.arrays import Array
from piscivore.stocking.evaluation.population_index import PopulationIndex
from piscivore.stocking.lake import GrowthSurface
from piscivore.tables.lookup import rows_at
from piscivore.tables.table import Table

_MOST_KNOTS = 48
_MOST_GROWTH = 5  # in a year, over the weight of the largest fish


class _Grid(NamedTuple):
    weights: Array
    rations: Array
    growth: Array  # [weight, ration], [kg]
    span: tuple[float, float] = (0.0, np.inf)


def growth_surface(lookup: YearAgeTables, populations: PopulationIndex) -> GrowthSurface:
    """An age with no row in either table gains what `sizes` says, whatever it eats."""
    grids, one = [], np.ones(1)
    for name in populations.growing:
        ages, linear = populations.ages[name], lookup.own("growth", name)
        sizes, gridded = lookup.sizes(name, ages), lookup.own("growth_grid", name)
        largest = sizes.end.max()
        if (odd := linear.numbers("maximum_growth_kg") > _MOST_GROWTH * largest).any():
            message = f"is far above the largest {name} in sizes, {largest:g} kg. Check its unit."
            lookup.findings.warn(linear.place(odd, "maximum_growth_kg"), message)
        for age, row, gain in zip(
            ages, rows_at(linear, age=ages), (sizes.end - sizes.start)[0], strict=True
        ):
            points = gridded.take(gridded["age"] == age)
            if row >= 0 and len(points):
                message = f"{name} age {age} is also in growth_grid. Keep one of the two."
                lookup.findings.error(linear.place([row]), message)
            if len(points) and not gridded.pending:
                grids.append(_read_grid(points, f"{name} age {age}", lookup.findings))
            elif row >= 0:
                ends = np.array([0.0, 1.0])
                grids.append(_Grid(one, ends, linear["maximum_growth_kg"][row] * ends[None]))
            else:
                grids.append(_Grid(one, one, gain * one[None]))
    shape = np.max([(2, 2), *(grid.growth.shape for grid in grids)], axis=0)
    steps = np.zeros((len(grids), *shape))
    for age_steps, (weights, rations, growth, _) in zip(steps, grids, strict=True):
        by_weight = np.diff(growth, axis=0, prepend=0)
        age_steps[: len(weights), : len(rations)] = np.diff(by_weight, axis=1, prepend=0)
    return GrowthSurface(
        np.reshape([_pad_knots(grid.weights, shape[0]) for grid in grids], (-1, shape[0])),
        np.reshape([_pad_knots(grid.rations, shape[1]) for grid in grids], (-1, shape[1])),
        steps,
        np.reshape([grid.span for grid in grids], (-1, 2)).T,
    )


def _pad_knots(knots: Array, count: int) -> Array:
    return np.append(knots, knots[-1] + 1 + np.arange(count - len(knots)))


def _read_grid(points: Table, what: str, findings: Findings) -> _Grid:
    frame: pd.DataFrame = points.frame()
    # A weight that came in grams may differ in its last digit from the same weight in kg.
    final = frame.round(12).pivot_table("final_weight_kg", "start_weight_kg", "p")
    weights, rations = final.index.to_numpy(), final.columns.to_numpy()
    place = points.place(np.arange(len(points)))
    if final.isna().any(axis=None) or not 2 <= min(final.shape) <= max(final.shape) <= _MOST_KNOTS:
        message = f"{what} needs every pair of 2 to {_MOST_KNOTS} start weights and values of p."
        findings.error(place, message)
    elif rations[0] > 0 or rations[-1] < 1:
        message = f"{what} has p from {rations[0]:g} to {rations[-1]:g}, expected 0 to 1."
        findings.error(place, message)
    return _Grid(weights, rations, final.to_numpy() - weights[:, None], (weights[0], weights[-1]))
