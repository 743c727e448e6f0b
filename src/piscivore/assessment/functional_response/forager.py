"""The functional response under one hypothesis, as a model for the fitting machinery."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy.linalg import block_diag

from piscivore.assessment.functional_response import likelihood as model
from piscivore.assessment.functional_response.cases import Cases
from piscivore.assessment.functional_response.likelihood import Foraging
from piscivore.assessment.functional_response.plan import Plan
from piscivore.fitting.objective import Objective
from piscivore.fitting.search import FittedModel
from piscivore.numerics.arrays import Array
from piscivore.numerics.jax_setup import compiled

# These take a rate for every prey and age group, so all hypotheses and scenarios share their code.
_FULL = Objective.of(model.objective, None)
_encounters = compiled(model.encounters)
_eaten, _growth = compiled(model.eaten), compiled(model.growth_of)


def foraging_of(plan: Plan, cases: Cases) -> Foraging:
    encountered, seen = _encounters(cases, plan.bins), np.ones(len(cases.age))
    return Foraging(
        encountered, cases.max_consumption_kg, plan.group, cases.efficiency, cases.growth, seen
    )


@dataclass(frozen=True)
class Forager:
    plan: Plan
    foraging: Foraging
    hypothesis: str

    @cached_property
    def spread(self) -> Array:
        """The matrix that turns this hypothesis's point into one with every rate."""
        design = self.plan.hypotheses[self.hypothesis].design
        return np.array(block_diag(np.vstack(list(design)), 1))

    def eaten(self, point: Array, foraging: Foraging | None = None) -> Array:
        return np.array(_eaten(self.spread @ point, foraging or self.foraging))

    def growth(self, point: Array) -> Array:
        return np.array(_growth(self.spread @ point, self.foraging))

    def model(self) -> FittedModel:
        spread, year = self.spread, self.plan.cases.year
        years, at_year = np.unique(year, return_inverse=True)

        def with_gradient(point: Array, foraging: Foraging) -> tuple[Any, Array]:
            value, gradient = _FULL.with_gradient(spread @ point, foraging)
            return value, gradient @ spread

        def tracked(point: Array) -> dict[str, Array]:
            shares = self.eaten(point).sum(axis=1) / self.foraging.max_consumption_kg
            return {"share_of_maximum": np.bincount(at_year, shares) / np.bincount(at_year)}

        def peel_years(foraging: Foraging, count: int) -> Foraging:
            return foraging._replace(seen=foraging.seen * (year <= years[-1 - count]))

        def simulate(foraging: Foraging, point: Array, random: np.random.Generator) -> Foraging:
            """The fish keep the lengths that they had."""
            growth = random.normal(self.growth(point), np.exp(point[-1] / 2))
            return foraging._replace(growth=growth)

        objective = Objective(
            lambda point, data: model.objective(spread @ point, data), self.foraging, with_gradient
        )
        return FittedModel(
            self.plan.spaces[self.hypothesis], objective, years, tracked, peel_years, simulate
        )
