"""Least squares that knows which quantities the samples cannot determine."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.special import fdtrc

from piscivore.numerics.arrays import Array, Indices

SIGNIFICANCE = 0.05
# Far above rounding error, even in a design of numerical derivatives; far below real contrasts.
_NEGLIGIBLE = 1e-7


class Estimate(NamedTuple):
    """NaN where the samples do not determine a value, or leave no residual to judge it by."""

    value: Array
    se: Array


class FTest(NamedTuple):
    f: float
    df: int
    residual_df: float
    p: float

    @property
    def significant(self) -> bool:
        return self.p < SIGNIFICANCE


@dataclass(frozen=True)
class Fit:
    """The singular value decomposition of a design whose columns were divided by `scales`."""

    coefficients: Array  # one solution of many, if columns are redundant
    sse: float
    df: float
    scales: Array
    directions: Array  # [rank, column]
    strengths: Array  # [rank]

    @property
    def rank(self) -> int:
        return len(self.strengths)

    @property
    def variance(self) -> float:
        return self.sse / self.df if self.df > 0 else math.nan

    def estimate(self, rows: Array) -> Estimate:
        """Each row's weighted sum of the coefficients, if that sum is estimable."""
        scaled = rows / self.scales
        along = scaled @ self.directions.T
        beside = np.linalg.norm(scaled - along @ self.directions, axis=1)
        known = beside <= 10 * _NEGLIGIBLE * np.linalg.norm(scaled, axis=1)
        se = np.linalg.norm(along / self.strengths, axis=1) * math.sqrt(self.variance)
        return Estimate(*(np.where(known, each, np.nan) for each in (rows @ self.coefficients, se)))


def least_squares(design: Array, values: Array, counts: Array | None = None) -> Fit:
    """Regress `values` on the columns of `design`. Each row stands for `counts` observations."""
    counts = np.ones(len(values)) if counts is None else counts
    design, values = design * np.sqrt(counts)[:, None], values * np.sqrt(counts)
    scales = np.linalg.norm(design, axis=0)
    scales[scales == 0] = 1
    left, strengths, directions = np.linalg.svd(design / scales, full_matrices=False)
    kept = strengths > _NEGLIGIBLE * strengths[0]
    left, strengths, directions = left[:, kept], strengths[kept], directions[kept]
    coefficients = (values @ left / strengths) @ directions / scales
    sse = float(np.sum((values - design @ coefficients) ** 2))
    # The ratio of two rounding errors must not pass for an F statistic.
    sse *= bool(sse > 1e-24 * (values @ values))
    return Fit(coefficients, sse, float(counts.sum() - kept.sum()), scales, directions, strengths)


def extra_sum_of_squares(reduced_sse: float, reduced_df: float, sse: float, df: float) -> FTest:
    """Whether a model fits better than one nested in it, from their residuals.

    References
    ----------
    Dobiesz (2003), ch. 2, eq. 1, whose p are residual degrees of freedom, as in her Table 2.4.
    """
    extra = round(reduced_df - df)
    if extra < 1 or df <= 0 or reduced_sse == 0:
        return FTest(math.nan, extra, df, math.nan)
    f = max(reduced_sse - sse, 0) / extra / (sse / df) if sse else math.inf
    return FTest(f, extra, df, float(fdtrc(extra, df, f)))


def compare(reduced: Fit, full: Fit) -> FTest:
    return extra_sum_of_squares(reduced.sse, reduced.df, full.sse, full.df)


def indicators(codes: Indices) -> Array:
    """A column of ones and zeros for each code from 0 to the largest."""
    columns: Array = (codes[:, None] == np.arange(codes.max() + 1)).astype(float)
    return columns
