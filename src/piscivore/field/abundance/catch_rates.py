"""Abundance from survey catches: as an index, and as a total over the area swept."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from piscivore.field.effects import AdditiveModel
from piscivore.field.linear import Estimate, LinearFit, least_squares, standard_error
from piscivore.numerics.arrays import Array, Indices


class YearlyIndex(NamedTuple):
    means: Estimate
    correlation: float  # between tows of one visit; NaN if the design cannot show it


def depth_classes(depth_m: Array, width_m: float | None) -> Array:
    """Each depth as the nearest multiple of the width, in widths. Without one, the depth itself."""
    return np.floor(depth_m / width_m + 0.5) if width_m else depth_m


def log_catch_rate(catch_rate: Array, added: float) -> Array:
    """ln(catch per unit of effort + c), where the constant c gives a catch of zero a logarithm."""
    log_rate: Array = np.log(catch_rate + added)
    return log_rate


def relative_index(log_index: Array) -> Array:
    """Each year's catch rate as a multiple of the geometric mean of all years."""
    relative: Array = np.exp(log_index - log_index.mean())
    return relative


def fit_yearly_index(model: AdditiveModel, factor: str, visits: Indices) -> YearlyIndex:
    """Least-squares means of log catch rate, with the tows of one visit correlated.

    Each visit, a location in a year numbered from 0, has a normal effect of its own. Its share of
    the variance is found by restricted maximum likelihood.

    References
    ----------
    Szalai (2003), ch. 1, "Abundance indices".
    """
    # scipy.optimize is slow to load, and diets and sizes do not need it.
    from scipy.optimize import minimize_scalar

    augmented, tows = np.column_stack([model.design(), model.values]), np.bincount(visits)
    visit_means = np.column_stack([np.bincount(visits, column) / tows for column in augmented.T])
    # Differences within visits do not depend on the correlation, so a few rows can stand for them.
    within = np.asarray(np.linalg.qr(augmented - visit_means[visits], mode="r"))
    ordinary = model.fit
    basis = np.linalg.qr((ordinary.right_vectors * ordinary.scales).T)[0]

    def fit_at(correlation: float) -> tuple[LinearFit, float]:
        """The generalised least-squares fit, and its restricted deviance."""
        inflation = 1 + tows * correlation / (1 - correlation)
        rows = np.vstack([within, np.sqrt(tows / inflation)[:, None] * visit_means])
        generalised = replace(least_squares(rows[:, :-1], rows[:, -1]), df=ordinary.df)
        root = (
            generalised.singular_values[:, None] * generalised.right_vectors * generalised.scales
        ) @ basis
        information = 2 * np.linalg.slogdet(root)[1]
        return generalised, generalised.df * math.log(generalised.sse) + np.log(
            inflation
        ).sum() + information

    # Both variances can be found only if visits add to the model and still leave a residual.
    rank = least_squares(within[:, :-1], within[:, -1]).rank + len(tows)
    if not (ordinary.rank < rank < len(visits) and ordinary.sse > 0):
        return YearlyIndex(model.least_squares_means(factor), math.nan)
    best = minimize_scalar(
        lambda correlation: fit_at(correlation)[1],
        bounds=(0, 0.9999),
        method="bounded",
        options={"xatol": 1e-7},
    )
    return YearlyIndex(fit_at(best.x)[0].estimate(model.marginal_design(factor)), float(best.x))


def swept_area_density(catch: Array, swept_area_ha: Array, catchability: float) -> Array:
    """Fish or kilograms per hectare: catch / (area swept × the share of its fish caught)."""
    return catch / swept_area_ha / catchability


def swept_area_total(density: Array, strata: Indices, areas: Array) -> tuple[float, float]:
    """The stratified total and its standard error, from tows' densities [1/ha] and areas [ha].

    The total is NaN if a stratum has no tow, and the error if one has fewer than two.

    References
    ----------
    Jovanovic (2013), Methods, for one stratum.
    """
    samples = [density[strata == stratum] for stratum in range(len(areas))]
    means = np.array([sample.mean() if len(sample) else np.nan for sample in samples])
    errors = np.array([standard_error(sample) for sample in samples])
    return float(areas @ means), math.sqrt(areas**2 @ errors**2)
