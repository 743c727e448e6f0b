"""Ricker curves, R = S exp(ln_alpha - beta S + e), fitted to estimated stocks and recruits.

References
----------
Szalai (2003), ch. 2, "Estimating model parameters".
"""

from typing import Any, NamedTuple

import numpy as np

from piscivore.numerics.arrays import Array


class Ricker(NamedTuple):
    ln_alpha: Array
    beta: Array  # per unit of stock
    variance: Array  # of e


def ln_recruits_per_spawner(curve: Ricker, stock: Any, deviate: Any = 0.0) -> Any:
    """For arrays of NumPy or JAX. `deviate` is e over its standard deviation."""
    return curve.ln_alpha - curve.beta * stock + curve.variance**0.5 * deviate


def ricker_fit(stock: Array, recruits: Array) -> tuple[Ricker, Ricker]:
    """Estimates and standard errors from regressing ln(R/S) on S along the last axis."""
    count, mean = stock.shape[-1], stock.mean(axis=-1)
    centred, logged = stock - mean[..., None], np.log(recruits / stock)
    spread = (centred**2).sum(axis=-1)
    beta = -(centred * logged).sum(axis=-1) / spread
    ln_alpha = logged.mean(axis=-1) + beta * mean
    curve = Ricker(ln_alpha[..., None], beta[..., None], np.zeros(1))
    residuals = logged - ln_recruits_per_spawner(curve, stock)
    variance = (residuals**2).sum(axis=-1) / (count - 2)
    errors = Ricker(
        np.sqrt(variance * (1 / count + mean**2 / spread)),
        np.sqrt(variance / spread),
        variance * np.sqrt(2 / (count - 2)),
    )
    return Ricker(ln_alpha, beta, variance), errors


def ricker_draws(stock: Array, recruits: Array, random: np.random.Generator) -> Ricker:
    """One draw from the regression's posterior for each series of stocks and recruits."""
    (ln_alpha, beta, variance), errors = ricker_fit(stock, recruits)
    count = stock.shape[-1]
    widening = (count - 2) / random.chisquare(count - 2, beta.shape)
    slope = random.normal(0, errors.beta * np.sqrt(widening))
    level = random.normal(0, np.sqrt(variance * widening / count))
    return Ricker(ln_alpha + level + slope * stock.mean(axis=-1), beta + slope, variance * widening)
