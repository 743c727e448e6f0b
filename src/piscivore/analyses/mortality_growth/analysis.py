"""The analysis of mortality against growth."""

from piscivore.analyses.fitted.schemas import FIT_RESULTS
from piscivore.analyses.interface import Analysis, Context, Outcome
from piscivore.analyses.mortality_growth.plan import Plan, prepare
from piscivore.analyses.mortality_growth.schemas import SCHEMAS, MortalityGrowthSettings
from piscivore.analyses.mortality_growth.summary import summarise

RESULTS = {
    "models": "The process-error and measurement-error models, with their estimates and AIC",
    "residuals": "Each year effect with its fitted value and standardised residual",
    **FIT_RESULTS,
}


def run(plan: Plan | None, context: Context) -> Outcome:
    # JAX is loaded only to fit, and not to check a study or to list what it may hold.
    from piscivore.analyses.mortality_growth.fitting import relate

    assert plan is not None
    return relate(plan, context)


ANALYSIS = Analysis(
    MortalityGrowthSettings, SCHEMAS, RESULTS, prepare, run, summarise, random=True, spreads=True
)
