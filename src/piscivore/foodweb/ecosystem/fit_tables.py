"""Fits a study's web to its series, and lays out the fit."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from piscivore.errors import counted, listing
from piscivore.foodweb.ecosystem.plan import Plan
from piscivore.foodweb.ecosystem.request import WebRequest
from piscivore.foodweb.estimates import estimate_parameters
from piscivore.foodweb.fitting import (
    FitParameters,
    VulnerabilityBlock,
    WebFit,
    WebFitProblem,
    fit_web,
)
from piscivore.foodweb.searches import multistart_fits, stepwise_fits
from piscivore.models.interface import Check, Context, Outcome

# Starts that end within this share of the least sum of squares have found the same fit.
_SAME = 0.01


def fit_plan(
    request: WebRequest, plan: Plan, context: Context, outcome: Outcome
) -> tuple[Plan, FitParameters | None]:
    if not request.fits:
        return plan, None
    settings, fits = request.settings.fit, list[WebFit]()
    problem = WebFitProblem(
        plan.balance, plan.conditions, plan.observed, settings.max_rounds, context.workers
    )
    for fit in _searches(request, problem, fits, np.random.default_rng(context.seed)):
        fits.append(fit)
        if settings.starts > 1 and not settings.stepwise:
            context.progress("Fitting the web", len(fits) - 1, settings.starts)
    best = min(fits if settings.stepwise else fits[1:], key=_rank)
    if best.fault:
        outcome.findings.fail(
            replace(plan.place, key="fit"),
            f"the fit did not converge: {best.fault}. The results are for the values that it "
            "reached. Fit fewer parameters, or raise fit.max_rounds or fit.starts.",
        )
    done = replace(plan, conditions=problem.conditions_for(best.parameters))
    estimates = _parameters(plan, problem, best)
    outcome.tables.update(_linkable(done, problem, best.parameters), parameters=estimates)
    outcome.tables["searches"] = _searches_table(plan, fits, best)
    outcome.checks.extend(_checks(estimates, fits, best))
    return done, best.parameters


def _rank(fit: WebFit) -> tuple[float, float]:
    return fit.aicc, fit.sum_of_squares


def _searches(
    request: WebRequest, problem: WebFitProblem, done: list[WebFit], random: np.random.Generator
) -> Iterator[WebFit]:
    """The web as it is, then every fit. `done` holds those that have been yielded."""
    settings = request.settings.fit
    yield fit_web(problem, problem.start([], 0))
    if settings.stepwise:
        yield from stepwise_fits(problem, done[0], request.blocks, request.knots)
        first = min(done, key=_rank).parameters
    else:
        first = problem.start(request.blocks, request.knots)
        yield fit_web(problem, first)
    yield from multistart_fits(problem, first, settings.starts - 1, random)


def _label(plan: Plan, block: VulnerabilityBlock) -> str:
    names = plan.entered.names
    return names[block.predator] + (f" on {names[block.prey]}" if block.prey >= 0 else "")


def _parameters(plan: Plan, problem: WebFitProblem, fit: WebFit) -> pd.DataFrame:
    names = [f"vulnerability[{_label(plan, each)}]" for each in fit.parameters.blocks]
    names += [f"anomaly[{year}]" for year in plan.years if fit.parameters.knots]
    values, se, determined = estimate_parameters(problem, fit)
    columns = {"estimate": values, "se": se, "determined": determined}
    return pd.DataFrame({"parameter": np.array(names, object), **columns})


def _searches_table(plan: Plan, fits: list[WebFit], best: WebFit) -> pd.DataFrame:
    rows = [
        {
            "search": number,
            "vulnerabilities": "; ".join(_label(plan, each) for each in fit.parameters.blocks),
            "knots": fit.parameters.knots,
            "parameters": len(fit.parameters.point),
            "observations": fit.observations,
            "sum_of_squares": fit.sum_of_squares,
            "aicc": fit.aicc,
            "converged": not fit.fault,
            "chosen": fit is best,
        }
        for number, fit in enumerate(fits)
    ]
    return pd.DataFrame(rows).replace(np.inf, np.nan)


def _linkable(
    plan: Plan, problem: WebFitProblem, parameters: FitParameters
) -> dict[str, pd.DataFrame]:
    """In the form of the tables `vulnerabilities` and `forcing`."""
    web, names = plan.entered, np.array(plan.entered.names)
    predator, prey = np.nonzero(web.diet.T)
    values = np.asarray(plan.conditions.vulnerability)[prey, predator]
    links = {"predator": names[predator], "prey": names[prey], "vulnerability": values}
    tables = {"vulnerabilities": pd.DataFrame(links)}
    if parameters.knots:
        yearly = {"year": plan.years, "value": np.exp(problem.log_anomalies(parameters))}
        targets = pd.DataFrame({"driver": "production", "target": names[web.producer]})
        tables["anomalies"] = targets.merge(pd.DataFrame(yearly), how="cross")
    return tables


def _checks(estimates: pd.DataFrame, fits: list[WebFit], best: WebFit) -> Iterator[Check]:
    vague = estimates.loc[~estimates["determined"], "parameter"].tolist()
    yield Check(
        "The data determine every fitted parameter",
        "warn" if vague else "pass",
        f"The data do not determine {counted(len(vague), 'parameter')}: {listing(vague)}."
        if vague
        else "No parameter is at a bound or has a very wide interval.",
        "Do not interpret these values, and vary them before you trust a forecast. Fit fewer "
        "parameters, or use fit.stepwise.",
    )
    shape = set(best.parameters.blocks), best.parameters.knots
    ends = [each for each in fits if (set(each.parameters.blocks), each.parameters.knots) == shape]
    if len(ends) > 1:
        alike = sum(each.sum_of_squares <= best.sum_of_squares * (1 + _SAME) for each in ends)
        yield Check(
            "Several starts reach the best fit",
            "pass" if alike > 1 else "warn",
            f"{alike} of {len(ends)} starts ended within {_SAME:.0%} of the least sum of squares.",
            "A better fit may exist. Raise fit.starts.",
        )
