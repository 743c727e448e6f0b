"""The stocking analysis."""

from piscivore.analyses.frames import Rows
from piscivore.analyses.interface import Analysis, Context, Measure, Outcome
from piscivore.analyses.stocking import results
from piscivore.analyses.stocking.plan import Plan, prepare
from piscivore.analyses.stocking.running import trials_of
from piscivore.analyses.stocking.schemas import SCHEMAS
from piscivore.analyses.stocking.search import search
from piscivore.analyses.stocking.settings import StockingSettings
from piscivore.analyses.stocking.summary import summarise
from piscivore.stocking.outcomes import HARVEST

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
    trials, rows, drawn = trials_of(plan.experiment, plan.settings.trials, context), Rows(), Rows()
    results.add_metrics(plan, trials, rows)
    results.add_ranking(plan, trials, rows)
    results.add_information(plan, trials, rows)
    results.add_years(plan, trials, rows)
    results.add_distributions(plan, trials, drawn)
    results.add_words(plan, trials, drawn)
    checks = results.checks_of(plan, trials)
    if plan.search:
        checks.append(search(plan, plan.search, context, rows))
    return Outcome(rows.frames(), checks, drawn=drawn.frames())


_HARVEST = Measure(
    name="Cumulative harvest (fish)",
    table="policies",
    column="mean",
    by=["policy"],
    where={"metric": HARVEST},
)

ANALYSIS = Analysis(
    StockingSettings,
    SCHEMAS,
    RESULTS,
    prepare,
    run,
    summarise,
    measures=(_HARVEST,),
    random=True,
    spreads=True,
)
