"""The likelihood of the observations, and what the fitting machinery needs besides.

References
----------
Szalai (2003), ch. 2, eq. 1, eq. T3.5-T3.6 and Table 5, with the Dirichlet density's usual sign.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from jax.scipy.special import gammaln

from piscivore.assessment.prey.dynamics import PreyHistory, project_prey, response_of
from piscivore.assessment.prey.lake import AssessedLake, PreyObservations, SurveyDesign
from piscivore.assessment.prey.parameters import split_point
from piscivore.numerics.arrays import Array
from piscivore.numerics.jax_setup import Traced, jnp
from piscivore.population.feeding import NOTHING, Response


@dataclass(frozen=True)
class PreyModel:
    """`point` holds the logarithms of the parameters."""

    lake: AssessedLake
    design: SurveyDesign

    @cached_property
    def response(self) -> Response:
        return response_of(self.lake)

    def objective(self, point: Traced, observed: PreyObservations) -> Traced:
        """The negative log-likelihood, with the scale of the variances concentrated out."""
        _, values, diet = self._predicted(point)
        squares = (observed.weights * (values - observed.values) ** 2).sum()
        shapes = observed.precision * jnp.where(observed.has_diet[:, None], diet, 1.0)
        terms = (shapes - 1) * jnp.log(observed.diet) - gammaln(shapes)
        dirichlet = observed.has_diet * (gammaln(observed.precision) + terms.sum(axis=1))
        return (observed.weights > 0).sum() / 2 * jnp.log(squares) - dirichlet.sum()

    def outputs(self, point: Traced) -> dict[str, Traced]:
        """Arrays by year, and then by cohort, stock, predator, series or diet group."""
        past, values, diet = self._predicted(point)
        biomass, stocks = past.numbers * self.lake.start_weight, self.lake.stocks

        def totals(cells: Traced) -> Traced:
            return jnp.stack([cells[:, stock.cohorts].sum(axis=1) for stock in stocks], axis=1)

        return {
            "number": past.numbers,
            "biomass": biomass,
            "predation": past.predation,
            "recruits": past.numbers[:, [stock.cohorts.start for stock in stocks]],
            "total_biomass": totals(biomass),
            "spawning_stock": totals(
                past.numbers * np.hstack([stock.spawning for stock in stocks])
            ),
            "eaten": totals(past.eaten),
            "ration": past.ration,
            "consumption": past.consumption,
            "series": values,
            "diet": diet,
        }

    def _predicted(self, point: Traced) -> tuple[PreyHistory, Traced, Traced]:
        parameters = split_point(point, self.lake, self.design)
        past = project_prey(parameters, self.lake, self.response)
        total = past.eaten.sum(axis=1, keepdims=True) + NOTHING
        series = [
            self._indices(past, parameters.catchability),
            jnp.log(total),
            past.consumption[:, self.design.fed],
        ]
        return past, jnp.hstack(series), (past.eaten @ self.design.in_group + NOTHING) / total

    def _indices(self, past: PreyHistory, catchability: Traced) -> Traced:
        """Logged, by [year, survey]."""
        surveys, years = self.design.surveys, len(self.lake.years)
        seen = 0.0
        for time in sorted({survey.time for survey in surveys}):
            counted = np.stack(
                [survey.counted * (survey.time == time) for survey in surveys], axis=1
            )
            seen += (counted * (past.numbers * jnp.exp(-time * past.mortality))[:, None]).sum(2)
        blocks = np.zeros((len(catchability), years, len(surveys)))
        references, block = np.zeros((years, len(surveys))), 0
        for series, survey in enumerate(surveys):
            if survey.reference is not None:
                references[survey.reference, series] = 1
            for covered in survey.blocks.values():
                blocks[block, :, series], block = covered, block + 1
        logged = jnp.log(seen + NOTHING) + (catchability[:, None, None] * blocks).sum(axis=0)
        return logged - (references * logged).sum(axis=0)


def error_scale(observed: PreyObservations, outputs: dict[str, Array]) -> float:
    """The factor by which the residuals are wider than the standard errors that were given."""
    squares = observed.weights * (outputs["series"] - observed.values) ** 2
    return float(np.sqrt(squares.sum() / np.count_nonzero(observed.weights)))


def effective_sample_size(observed: PreyObservations, outputs: dict[str, Array]) -> float:
    """The multinomial sample that would scatter as the diets do, over all years together.

    A Dirichlet distribution scatters so if its precision is one less.
    """
    fitted, seen = outputs["diet"][observed.has_diet], observed.diet[observed.has_diet]
    return float((fitted * (1 - fitted)).sum() / ((seen - fitted) ** 2).sum())


def simulate_observations(
    observed: PreyObservations, outputs: dict[str, Array], scale: float, random: np.random.Generator
) -> PreyObservations:
    """New measurements where there are old ones, with standard errors `scale` times as given."""
    errors = scale / np.sqrt(np.where(observed.weights > 0, observed.weights, np.inf))
    diet = observed.diet.copy()
    for year in np.flatnonzero(observed.has_diet):
        diet[year] = np.maximum(
            random.dirichlet(observed.precision * outputs["diet"][year]), 1e-300
        )
    return observed._replace(values=random.normal(outputs["series"], errors), diet=diet)


def peel_years(observed: PreyObservations, years: int) -> PreyObservations:
    """Without the measurements of the last years."""
    kept = np.arange(len(observed.weights)) < len(observed.weights) - years
    return observed._replace(
        weights=observed.weights * kept[:, None], has_diet=observed.has_diet & kept
    )
