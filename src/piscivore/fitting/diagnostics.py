"""The refits that a study may ask for, each as tables and a check."""

from functools import partial

import numpy as np

from piscivore.errors import counted, listing
from piscivore.fitting.mode import Mode, find_mode
from piscivore.fitting.refits import identified_values, mohns_rho, profile_spaces, recovery
from piscivore.fitting.schemas import position_of
from piscivore.fitting.search import SAME_MODE, FittedModel, SearchResult, run_refits, search
from piscivore.models.interface import Check, Context
from piscivore.models.rows import Rows
from piscivore.numerics.arrays import Array

_LARGE_RHO = 0.3
_LEAST_COVERAGE, _LEAST_CONVERGED = 0.85, 0.9


def jitters(modes: list[Mode], rows: Rows) -> Check:
    """The first of the modes is from the study's own start."""
    values = np.array([each.value for each in modes])
    converged = [each.converged for each in modes]
    rows.add("jitters", start=np.arange(len(modes)), objective=values, converged=converged)
    at_best = values < values.min() + SAME_MODE
    return Check(
        "Scattered starts find the same mode",
        "pass" if at_best[0] and at_best.mean() > 0.5 else "warn",
        f"{at_best[1:].sum()} of {counted(len(modes) - 1, 'scattered start')} reached the best fit"
        + ("." if at_best[0] else ", which is reported. The study's own start did not."),
        "There may be better modes still. Raise fit.jitters, or put better starts in bounds.",
    )


def profiles(best: SearchResult, names: list[str], context: Context, rows: Rows) -> Check:
    mode, lowest, unfinished = best.mode, 0.0, 0
    for at in dict.fromkeys(position_of(name, mode.space.names) or 0 for name in names):
        name, spaces = mode.space.names[at], profile_spaces(mode, at)
        held = run_refits(f"Profile of {name}", partial(find_mode, best.objective), spaces, context)
        rises = np.array([each.value - mode.value for each in held])
        finished = np.array([each.stationary for each in held])
        values = [mode.space.natural(each.point)[at] for each in held]
        rise = np.where(finished, rises, np.nan)
        rows.add("profiles", parameter=name, value=values, objective_rise=rise)
        lowest, unfinished = min(lowest, rises.min()), unfinished + int((~finished).sum())
    title = "Profiles find no better fit"
    if lowest < -SAME_MODE:
        detail = f"A profile found an objective {-lowest:.3g} below that of the reported fit."
        return Check(title, "fail", detail, "Set fit.jitters = 10 to search for the best mode.")
    return Check(
        title,
        "warn" if unfinished else "pass",
        "No profile falls below the mode."
        + f" {counted(unfinished, 'point')} did not converge, and have no value."
        * bool(unfinished),
        "Narrow the parameter's bounds.",
    )


def retrospective(
    model: FittedModel, best: SearchResult, peels: int, context: Context, rows: Rows
) -> Check:
    objective, space = best.objective, model.space.starting_at(best.mode.point)
    names, years = list(model.tracked(space.start)), model.years

    def refit(peel: int) -> Array:
        data = model.peel_years(objective.data, peel)
        tracked = model.tracked_given(data) if model.tracked_given else model.tracked
        mode = find_mode(objective.given(data), space)
        return identified_values(mode, lambda point: np.concatenate(list(tracked(point).values())))

    estimates = np.reshape(
        run_refits("Peels", refit, range(peels + 1), context), (-1, len(names), len(years))
    )
    for peel, series in enumerate(estimates):
        kept = len(years) - peel
        for name, values in zip(names, series, strict=True):
            rows.add(
                "retrospective", quantity=name, peel=peel, year=years[:kept], value=values[:kept]
            )
    rho = np.array([mohns_rho(estimates[:, at]) for at in range(len(names))])
    rows.add("mohns_rho", quantity=names, rho=rho)
    large = [
        f"{name} ({'no estimate' if np.isnan(value) else f'{value:+.2f}'})"
        for name, value in zip(names, rho, strict=True)
        if not abs(value) <= _LARGE_RHO
    ]
    return Check(
        "Estimates hold as years are added",
        "warn" if large else "pass",
        f"Mohn's rho is beyond ±{_LARGE_RHO} for {listing(large)}."
        if large
        else f"Mohn's rho is within ±{_LARGE_RHO} for every series.",
        "Distrust the latest years. Look for a change in catchability or mortality.",
    )


def simulations(
    model: FittedModel, best: SearchResult, count: int, context: Context, rows: Rows
) -> Check:
    objective, truth, seed = best.objective, best.mode, context.seed
    space = model.space.starting_at(truth.point)

    def refit(number: int) -> SearchResult:
        random = np.random.default_rng([seed, 2, number])
        data = model.simulate(objective.data, truth.point, random)
        return search(model, objective.given(data), space)

    refits = run_refits("Simulations", refit, range(count), context)
    modes = [each.mode for each in refits if each.settled and each.mode.converged]
    detail, covered = f"{len(modes)} of {counted(count, 'refit')} to simulated data converged.", 0.0
    if modes:
        bias, coverage = (each[space.free] for each in recovery(truth, modes))
        rows.add(
            "recovery",
            parameter=space.named(space.free),
            truth=space.natural(truth.point)[space.free],
            relative_bias=bias,
            coverage_95=coverage,
            refits=len(modes),
        )
        covered = float(np.nanmean(coverage)) if np.isfinite(coverage).any() else 0.0
        detail += f" Their 95% intervals held the truth {covered:.0%} of the time."
    sound = len(modes) >= _LEAST_CONVERGED * count and covered >= _LEAST_COVERAGE
    return Check(
        "Simulated data give back the parameters",
        "pass" if sound else "warn",
        detail,
        "The standard errors are a poor guide. See the recovery table, and set fit.sample = true.",
    )
