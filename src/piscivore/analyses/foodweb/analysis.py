"""The food-web analysis."""

import numpy as np

from piscivore.analyses.foodweb.course import roles, run_tables
from piscivore.analyses.foodweb.plan import Plan, prepare
from piscivore.analyses.foodweb.schemas import SCHEMAS
from piscivore.analyses.foodweb.settings import FoodwebSettings
from piscivore.analyses.foodweb.snapshot import balance_tables, links
from piscivore.analyses.foodweb.summary import summarise
from piscivore.analyses.foodweb.verdicts import balance_checks, overdrawn, run_checks, when
from piscivore.analyses.interface import Analysis, Context, Outcome
from piscivore.errors import Findings
from piscivore.foodweb.balance import ROUNDED_EE
from piscivore.foodweb.dynamics import History, simulate

RESULTS = {
    "balance": "Each group's trophic level, biomass, P/B, Q/B, EE, mortality and omnivory",
    "mortality": "Each group's mortality from each predator and fleet",
    "network": "Indices of the whole web",
    "level_flows": "Biomass and yearly flows at each whole trophic level",
    "impacts": "The mixed trophic impact of each group and fleet on each other",
    "biomass": "Each group's biomass at the end of each month",
    "annual": "Each group's yearly mean biomass, catch, Q/B and relative feeding time",
    "fit": "Each observed series' scale and weighted sum of squares",
    "comparison": "Each observation, divided by its series' scale, beside the run's value",
}


def run(plan: Plan | None, context: Context) -> Outcome:
    assert plan is not None, "a plan that met a pending table is never run"
    balance, findings = plan.balance, Findings()
    for group in np.flatnonzero(balance.unbalanced).tolist():
        findings.warn(plan.place, overdrawn(balance, group))
    checks, nothing = balance_checks(balance), np.zeros((0, len(plan.levels)))
    history = History(nothing, nothing, nothing, nothing, nothing, np.zeros(0, int), None)
    if plan.years and (balance.web.ee[balance.unbalanced] > ROUNDED_EE).any():
        findings.warn(plan.place, "the web is not run through time until it balances.")
    elif plan.years:
        history = simulate(balance, plan.conditions)
        checks += run_checks(plan, history)
    if history.stop:
        findings.fail(
            plan.place,
            f"the run blew up in {when(plan, history.stop.month)}, when the biomass of "
            f"{balance.web.names[history.stop.group]} grew without bound. The results end before "
            "that. Check the forcing, vulnerabilities and imported diet of the group and its prey.",
        )
    tables = balance_tables(balance, plan.levels) | run_tables(plan, history)
    drawn = {"links": links(balance), "roles": roles(plan, history)}
    return Outcome(tables, checks, findings, drawn=drawn)


ANALYSIS = Analysis(FoodwebSettings, SCHEMAS, RESULTS, prepare, run, summarise)
