"""The growth model."""

from piscivore.assessment.growth.plan import Plan, prepare
from piscivore.assessment.growth.schemas import SCHEMAS, GrowthSettings
from piscivore.fitting.schemas import FIT_RESULTS
from piscivore.models.interface import Context, Model, Outcome

RESULTS = {
    "size_at_age": "Smoothed length and weight at the time of the survey, by year and age",
    "sizes": "The same on the year's first day: an assessment's sizes",
    "weights": "Those weights alone: a demand study's weights",
    "annual": "The growth curve and the weight-length relation of each year",
    "variants": "The model and simpler ones, compared by AIC",
    "correlations": "The rank correlation of each growth parameter with each index of abundance",
    "residuals": "Each observation with its fitted value and standardised residual",
    **FIT_RESULTS,
}


def run(plan: Plan | None, context: Context) -> Outcome:
    # JAX is loaded only to fit, and not to check a study or to list what it may hold.
    from piscivore.assessment.growth.fitting import fit_growth

    assert plan is not None
    return fit_growth(plan, context)


MODEL = Model(GrowthSettings, SCHEMAS, RESULTS, prepare, run, stochastic=True, parallel=True)
