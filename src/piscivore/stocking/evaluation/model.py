"""The stocking model."""

from piscivore.models.interface import Context, Model, Outcome
from piscivore.models.rows import Rows
from piscivore.stocking.evaluation import results
from piscivore.stocking.evaluation.plan import Plan, prepare
from piscivore.stocking.evaluation.running import run_trials
from piscivore.stocking.evaluation.schemas import SCHEMAS
from piscivore.stocking.evaluation.search import search
from piscivore.stocking.evaluation.settings import StockingSettings

RESULTS = {
    "policies": "Each metric of each policy, with its Monte Carlo error and its spread over trials",
    "comparisons": "The difference between each two policies, and whether chance could explain it",
    "ranking": "The policies by their harvest, to a risk-neutral and to a risk-averse manager",
    "information": "The harvest to be gained by resolving each uncertainty before choosing",
    "annual": "Each yearly quantity under each policy, with its spread over trials",
    "search": "Harvest and risk at each threshold and cut, and for the best on fresh trials",
}


def run(plan: Plan | None, context: Context) -> Outcome:
    assert plan is not None
    trials, rows, figure_rows = (
        run_trials(plan.experiment, plan.settings.trials, context),
        Rows(),
        Rows(),
    )
    results.add_metrics(plan, trials, rows)
    results.add_ranking(plan, trials, rows)
    results.add_information(plan, trials, rows)
    results.add_years(plan, trials, rows)
    results.add_distributions(plan, trials, figure_rows)
    results.add_words(plan, trials, figure_rows)
    checks = results.check_trials(plan, trials)
    if plan.search:
        checks.append(search(plan, plan.search, context, rows))
    return Outcome(rows.frames(), checks, figure_data=figure_rows.frames())


MODEL = Model(StockingSettings, SCHEMAS, RESULTS, prepare, run, stochastic=True, parallel=True)
