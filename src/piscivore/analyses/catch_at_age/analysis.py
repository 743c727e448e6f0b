"""The catch-at-age analysis."""

from piscivore.analyses.catch_at_age.plan import Plan, prepare
from piscivore.analyses.catch_at_age.schemas import SCHEMAS, CatchAtAgeSettings
from piscivore.analyses.catch_at_age.summary import summarise
from piscivore.analyses.fitted.schemas import FIT_RESULTS
from piscivore.analyses.interface import Analysis, Context, Outcome

RESULTS = {
    "annual": "Numbers, harvest, spawners and fishing intensity by year",
    "cohorts": "Numbers and natural mortality by year and age",
    "mortality": "Background and time-varying natural mortality by year and age",
    "pulses": "The shares that are harvested and that mature, by year and age",
    "populations": "The ages and the time of the pulse, as a demand study reads them",
    "year_effects": "The logarithm of each year's effect on natural mortality",
    "maturity_curves": "Each age's log-odds of maturing as a line in weight",
    "residuals": "Each observation with its fitted value and standardised residual",
    **FIT_RESULTS,
}


def run(plan: Plan | None, context: Context) -> Outcome:
    # JAX is loaded only to fit, and not to check a study or to list what it may hold.
    from piscivore.analyses.catch_at_age.fitting import assess

    assert plan is not None
    return assess(plan, context)


ANALYSIS = Analysis(
    CatchAtAgeSettings, SCHEMAS, RESULTS, prepare, run, summarise, random=True, spreads=True
)
