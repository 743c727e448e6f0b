"""The analysis of mortality against growth."""

from piscivore.assessment.mortality_growth.plan import Plan, prepare
from piscivore.assessment.mortality_growth.schemas import SCHEMAS, MortalityGrowthSettings
from piscivore.fitting.schemas import FIT_RESULTS
from piscivore.models.interface import Context, Model, Outcome

RESULTS = {
    "models": "The process-error and measurement-error models, with their estimates and AIC",
    "residuals": "Each year effect with its fitted value and standardised residual",
    **FIT_RESULTS,
}


def run(plan: Plan | None, context: Context) -> Outcome:
    # JAX is loaded only to fit, and not to check a study or to list what it may hold.
    from piscivore.assessment.mortality_growth.fitting import fit_mortality_growth

    assert plan is not None
    return fit_mortality_growth(plan, context)


MODEL = Model(
    MortalityGrowthSettings, SCHEMAS, RESULTS, prepare, run, stochastic=True, parallel=True
)
