"""Abundance from survey catches: as an index, and as a total over the area swept."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from piscivore.field.effects import Additive
from piscivore.field.linear import Estimate, Fit, least_squares
from piscivore.numerics.arrays import Array, Indices


class Index(NamedTuple):
    means: Estimate
    correlation: float  # between tows of one visit; NaN if the design cannot show it


def yearly_index(model: Additive, factor: str, visits: Indices) -> Index:
    """Least-squares means of log catch rate, with the tows of one visit correlated.

    Each visit, a location in a year numbered from 0, has a normal effect of its own. Its share of
    the variance is found by restricted maximum likelihood.

    References
    ----------
    Szalai (2003), ch. 1, "Abundance indices".
    """
    # scipy.optimize is slow to load, and diets and sizes do not need it.
    from scipy.optimize import minimize_scalar

    both, tows = np.column_stack([model.design(), model.values]), np.bincount(visits)
    centres = np.column_stack([np.bincount(visits, each) / tows for each in both.T])
    # Differences within visits do not depend on the correlation, so a few rows can stand for them.
    within = np.asarray(np.linalg.qr(both - centres[visits], mode="r"))
    plain = model.fit
    basis = np.linalg.qr((plain.directions * plain.scales).T)[0]

    def fit(correlation: float) -> tuple[Fit, float]:
        """The generalised least-squares fit, and its restricted deviance."""
        inflation = 1 + tows * correlation / (1 - correlation)
        rows = np.vstack([within, np.sqrt(tows / inflation)[:, None] * centres])
        found = replace(least_squares(rows[:, :-1], rows[:, -1]), df=plain.df)
        root = (found.strengths[:, None] * found.directions * found.scales) @ basis
        information = 2 * np.linalg.slogdet(root)[1]
        return found, found.df * math.log(found.sse) + np.log(inflation).sum() + information

    # Both variances can be found only if visits add to the model and still leave a residual.
    rank = least_squares(within[:, :-1], within[:, -1]).rank + len(tows)
    if not (plain.rank < rank < len(visits) and plain.sse > 0):
        return Index(model.means(factor), math.nan)
    best = minimize_scalar(
        lambda each: fit(each)[1], bounds=(0, 0.9999), method="bounded", options={"xatol": 1e-7}
    )
    return Index(fit(best.x)[0].estimate(model.margins(factor)), float(best.x))


def swept_area_total(density: Array, strata: Indices, areas: Array) -> tuple[float, float]:
    """The total and its standard error, from each tow's catch per hectare and strata's hectares.

    The total is NaN if a stratum has no tow, and the error if one has fewer than two.

    References
    ----------
    Jovanovic (2013), Methods, for one stratum.
    """
    samples = [density[strata == each] for each in range(len(areas))]
    means = np.array([each.mean() if len(each) else np.nan for each in samples])
    variances = [each.var(ddof=1) / len(each) if len(each) > 1 else np.nan for each in samples]
    return float(areas @ means), math.sqrt(areas**2 @ np.array(variances))
