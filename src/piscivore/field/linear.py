"""Linear least squares for designs of any rank, with F tests between nested models."""

import math
from collections.abc import Mapping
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
class LinearFit:
    """A fit, with the singular value decomposition of its design divided by `scales`."""

    coefficients: Array  # one solution of many, if columns are redundant
    sse: float  # the residual sum of squares
    df: float  # the residual degrees of freedom
    scales: Array  # [column]
    right_vectors: Array  # [rank, column]
    singular_values: Array  # [rank]

    @property
    def rank(self) -> int:
        return len(self.singular_values)

    @property
    def variance(self) -> float:
        return self.sse / self.df if self.df > 0 else math.nan

    def estimate(self, rows: Array) -> Estimate:
        """Each row's weighted sum of the coefficients, if that sum is estimable."""
        scaled = rows / self.scales
        in_row_space = scaled @ self.right_vectors.T
        outside_row_space = np.linalg.norm(scaled - in_row_space @ self.right_vectors, axis=1)
        estimable = outside_row_space <= 10 * _NEGLIGIBLE * np.linalg.norm(scaled, axis=1)
        se = np.linalg.norm(in_row_space / self.singular_values, axis=1) * math.sqrt(self.variance)
        value = rows @ self.coefficients
        return Estimate(np.where(estimable, value, np.nan), np.where(estimable, se, np.nan))


def least_squares(design: Array, values: Array, counts: Array | None = None) -> LinearFit:
    """Regress `values` on the columns of `design`. Each row stands for `counts` observations."""
    counts = np.ones(len(values)) if counts is None else counts
    design, values = design * np.sqrt(counts)[:, None], values * np.sqrt(counts)
    scales = np.linalg.norm(design, axis=0)
    scales[scales == 0] = 1
    left, singular_values, right_vectors = np.linalg.svd(design / scales, full_matrices=False)
    kept = singular_values > _NEGLIGIBLE * singular_values[0]
    left, singular_values, right_vectors = left[:, kept], singular_values[kept], right_vectors[kept]
    coefficients = (values @ left / singular_values) @ right_vectors / scales
    sse = float(np.sum((values - design @ coefficients) ** 2))
    # The ratio of two rounding errors must not pass for an F statistic.
    sse *= bool(sse > 1e-24 * (values @ values))
    return LinearFit(
        coefficients, sse, float(counts.sum() - kept.sum()), scales, right_vectors, singular_values
    )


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


def compare_fits(reduced: LinearFit, full: LinearFit) -> FTest:
    return extra_sum_of_squares(reduced.sse, reduced.df, full.sse, full.df)


def select_model(fits: Mapping[str, LinearFit]) -> tuple[str, dict[str, tuple[str, FTest]]]:
    """Forward selection among nested models, which are given from the simplest on.

    Each is tested against the best so far, and replaces it if significantly better. Returns the
    best, and for each model but the first, the one that it was tested against and that test.
    """
    best, *larger = fits
    tests = {}
    for name in larger:
        test = compare_fits(fits[best], fits[name])
        tests[name] = best, test
        if test.significant:
            best = name
    return best, tests


def r_squared(fit: LinearFit, values: Array) -> float:
    """The share of the variance of `values` that the fit explains; NaN if they are all alike."""
    total = float(np.sum((values - values.mean()) ** 2))
    return 1 - fit.sse / total if total else math.nan


def standard_error(values: Array) -> float:
    """Of the mean of a simple random sample; NaN for fewer than two values."""
    return float(values.std(ddof=1)) / math.sqrt(len(values)) if len(values) > 1 else math.nan


def indicator_columns(codes: Indices) -> Array:
    """A column of ones and zeros for each code from 0 to the largest."""
    columns: Array = (codes[:, None] == np.arange(codes.max() + 1)).astype(float)
    return columns
