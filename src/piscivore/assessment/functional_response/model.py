"""The functional-response model."""

from piscivore.assessment.functional_response.plan import Plan, prepare
from piscivore.assessment.functional_response.schemas import SCHEMAS, FunctionalResponseSettings
from piscivore.fitting.schemas import FIT_RESULTS
from piscivore.models.interface import Context, Model, Outcome

RESULTS = {
    "rations": "What one predator eats and its share of the maximum, by year and age",
    "diet": "What one predator eats of each prey, by year and age",
    "response": "Consumption against prey abundance, for each age at its smallest and largest",
    "hypotheses": "The AIC of each hypothesis on the search rates",
    "search_rates": "Each hypothesis's search rates as logarithms, with standard errors",
    "likelihood_ratios": "Tests between the nested hypotheses",
    "residuals": "Each growth with its fitted value and standardised residual",
    **FIT_RESULTS,
}


def run(plan: Plan | None, context: Context) -> Outcome:
    # JAX is loaded only to fit, and not to check a study or to list what it may hold.
    from piscivore.assessment.functional_response.fitting import fit_functional_response

    assert plan is not None
    return fit_functional_response(plan, context)


MODEL = Model(
    FunctionalResponseSettings, SCHEMAS, RESULTS, prepare, run, stochastic=True, parallel=True
)
