"""The assessment model."""

from piscivore.assessment.prey.plan import Plan, prepare
from piscivore.assessment.prey.schemas import SCHEMAS, AssessmentSettings
from piscivore.fitting.schemas import FIT_RESULTS
from piscivore.models.interface import Context, Model, Outcome

RESULTS = {
    "annual": "Recruits, biomass, spawning stock and the weight eaten, by prey and year",
    "cohorts": "Numbers, biomass and predation mortality by prey, year and age",
    "rations": "What one predator eats, and its share of the maximum, by year and age",
    "residuals": "Each observation with its fitted value and standardised residual",
    **FIT_RESULTS,
}


def run(plan: Plan | None, context: Context) -> Outcome:
    # JAX is loaded only to fit, and not to check a study or to list what it may hold.
    from piscivore.assessment.prey.fitting import assess

    assert plan is not None
    return assess(plan, context)


MODEL = Model(AssessmentSettings, SCHEMAS, RESULTS, prepare, run, stochastic=True, parallel=True)
