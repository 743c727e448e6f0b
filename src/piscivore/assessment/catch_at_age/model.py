"""The catch-at-age model."""

from piscivore.assessment.catch_at_age.plan import Plan, prepare
from piscivore.assessment.catch_at_age.schemas import SCHEMAS, CatchAtAgeSettings
from piscivore.fitting.schemas import FIT_RESULTS
from piscivore.models.interface import Context, Model, Outcome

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
    from piscivore.assessment.catch_at_age.fitting import assess

    assert plan is not None
    return assess(plan, context)


MODEL = Model(CatchAtAgeSettings, SCHEMAS, RESULTS, prepare, run, stochastic=True, parallel=True)
