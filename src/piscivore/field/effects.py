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

from piscivore.field.linear import Estimate, Fit, FTest, compare, indicators, least_squares
from piscivore.numerics.arrays import Array, Indices


class Pairs(NamedTuple):
    """Each level's mean less each later level's, with p adjusted for the number of levels."""

    first: Indices
    second: Indices
    difference: Array
    se: Array
    p: Array


@dataclass(frozen=True)
class Additive:
    """A model without interactions. Each factor's levels are numbered from 0 without gaps."""

    values: Array
    factors: Mapping[str, Indices]
    covariates: Mapping[str, Array] = field(default_factory=dict)
    counts: Array | None = None  # the observations that each row stands for

    @cached_property
    def _terms(self) -> dict[str, Array]:
        centred = {
            name: (each - np.average(each, weights=self.counts))[:, None]
            for name, each in self.covariates.items()
        }
        return {name: indicators(codes) for name, codes in self.factors.items()} | centred

    def design(self, without: str = "") -> Array:
        kept = (columns for name, columns in self._terms.items() if name != without)
        return np.hstack([np.ones((len(self.values), 1)), *kept])

    @cached_property
    def fit(self) -> Fit:
        return least_squares(self.design(), self.values, self.counts)

    def test(self, term: str) -> FTest:
        """What a term explains that the others do not."""
        return compare(least_squares(self.design(term), self.values, self.counts), self.fit)

    def test_interaction(self, one: str, other: str) -> FTest:
        cells = self.factors[one] * (self.factors[other].max() + 1) + self.factors[other]
        design = np.hstack([self.design(), indicators(cells)])
        return compare(self.fit, least_squares(design, self.values, self.counts))

    def margins(self, factor: str) -> Array:
        """A design row for each level, with other factors' levels alike and covariates at means."""
        levels = self._terms[factor].shape[1]
        blocks = [
            np.eye(levels)
            if name == factor
            else np.full((levels, columns.shape[1]), (name in self.factors) / columns.shape[1])
            for name, columns in self._terms.items()
        ]
        return np.hstack([np.ones((levels, 1)), *blocks])

    def means(self, factor: str) -> Estimate:
        return self.fit.estimate(self.margins(factor))

    def pairs(self, factor: str) -> Pairs:
        # scipy.stats takes half a second to load.
        from scipy.stats import studentized_range

        rows = self.margins(factor)
        first, second = np.triu_indices(len(rows), 1)
        difference, se = self.fit.estimate(rows[first] - rows[second])
        p, known = np.full(len(se), np.nan), se > 0
        ranges = math.sqrt(2) * np.abs(difference[known]) / se[known]
        p[known] = studentized_range.sf(ranges, len(rows), self.fit.df)
        return Pairs(first, second, difference, se, p)
