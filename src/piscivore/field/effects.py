"""Additive effects of factors and covariates: F tests, least-squares means, Tukey comparisons.

References
----------
Dobiesz (2003), ch. 2, eq. 2.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np

from piscivore.field.linear import (
    Estimate,
    FTest,
    LinearFit,
    compare_fits,
    indicator_columns,
    least_squares,
)
from piscivore.numerics.arrays import Array, Indices


class TukeyComparisons(NamedTuple):
    """Each level's mean less each later level's, with p adjusted for the number of levels."""

    first: Indices
    second: Indices
    difference: Array
    se: Array
    p: Array


@dataclass(frozen=True)
class AdditiveModel:
    """A model without interactions. Each factor's levels are numbered from 0 without gaps."""

    values: Array
    factors: Mapping[str, Indices]
    covariates: Mapping[str, Array] = field(default_factory=dict)
    counts: Array | None = None  # the observations that each row stands for

    @cached_property
    def _terms(self) -> dict[str, Array]:
        centred = {
            name: (covariate - np.average(covariate, weights=self.counts))[:, None]
            for name, covariate in self.covariates.items()
        }
        return {name: indicator_columns(codes) for name, codes in self.factors.items()} | centred

    def design(self, without: str = "") -> Array:
        kept = (columns for name, columns in self._terms.items() if name != without)
        return np.hstack([np.ones((len(self.values), 1)), *kept])

    @cached_property
    def fit(self) -> LinearFit:
        return least_squares(self.design(), self.values, self.counts)

    def test_term(self, term: str) -> FTest:
        """The partial F test: whether a term explains what the others do not."""
        return compare_fits(least_squares(self.design(term), self.values, self.counts), self.fit)

    def test_interaction(self, one: str, other: str) -> FTest:
        cells = self.factors[one] * (self.factors[other].max() + 1) + self.factors[other]
        design = np.hstack([self.design(), indicator_columns(cells)])
        return compare_fits(self.fit, least_squares(design, self.values, self.counts))

    def marginal_design(self, factor: str) -> Array:
        """A design row for each level, averaged over the other factors, at covariates' means."""
        levels = self._terms[factor].shape[1]
        blocks = [
            np.eye(levels)
            if name == factor
            else np.full((levels, columns.shape[1]), (name in self.factors) / columns.shape[1])
            for name, columns in self._terms.items()
        ]
        return np.hstack([np.ones((levels, 1)), *blocks])

    def least_squares_means(self, factor: str) -> Estimate:
        """Each level's mean, adjusted for the other terms."""
        return self.fit.estimate(self.marginal_design(factor))

    def tukey_comparisons(self, factor: str) -> TukeyComparisons:
        # scipy.stats takes half a second to load.
        from scipy.stats import studentized_range

        rows = self.marginal_design(factor)
        first, second = np.triu_indices(len(rows), 1)
        difference, se = self.fit.estimate(rows[first] - rows[second])
        p, testable = np.full(len(se), np.nan), se > 0
        ranges = math.sqrt(2) * np.abs(difference[testable]) / se[testable]
        p[testable] = studentized_range.sf(ranges, len(rows), self.fit.df)
        return TukeyComparisons(first, second, difference, se, p)
