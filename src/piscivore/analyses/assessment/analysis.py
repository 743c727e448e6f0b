"""The assessment analysis."""

from piscivore.analyses.assessment.plan import Plan, prepare
from piscivore.analyses.assessment.schemas import SCHEMAS, AssessmentSettings
from piscivore.analyses.assessment.summary import summarise
from piscivore.analyses.fitted.schemas import FIT_RESULTS
from piscivore.analyses.interface import Analysis, Context, Outcome

RESULTS = {
    "annual": "Recruits, biomass, spawning stock and the weight eaten, by prey and year",
    "cohorts": "Numbers, biomass and predation mortality by prey, year and age",
    "rations": "What one predator eats, and its share of the maximum, by year and age",
    "residuals": "Each observation with its fitted value and standardised residual",
    **FIT_RESULTS,
}


def run(plan: Plan | None, context: Context) -> Outcome:
    # JAX is loaded only to fit, and not to check a study or to list what it may hold.
    from piscivore.analyses.assessment.fitting import assess

    assert plan is not None
    return assess(plan, context)


ANALYSIS = Analysis(
    AssessmentSettings, SCHEMAS, RESULTS, prepare, run, summarise, random=True, spreads=True
)
