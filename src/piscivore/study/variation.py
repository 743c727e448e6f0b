"""Adds sweeps and draws to the results of a study's scenarios."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING

import pandas as pd

from piscivore.analyses.interface import BASELINE, Summary
from piscivore.errors import InputError
from piscivore.models.interface import Check
from piscivore.study.measures import Case, Gauge, check_measures, gauges_of
from piscivore.study.runner import Runner
from piscivore.study.stage import ScenarioRun, with_links
from piscivore.study.sweeps import sweep_checks, sweep_table, with_sweeps

if TYPE_CHECKING:
    from piscivore.study.uncertainty.matching import Matches

RESULTS = {
    "sweeps": "Each measure at each value of each sweep",
    "intervals": "Each measure, and its differences between scenarios, over the draws",
    "sobol": "The share of each measure's variance that each uncertain input causes",
    "drawn_measures": "Each measure in each draw",
    "drawn_inputs": "The factor, addition or value of each input in the first 1,000 draws",
    "failed_draws": "Why each draw that failed did so",
}


@dataclass(frozen=True)
class Varied:
    """What stands in place of the scenarios' own tables and summary."""

    tables: dict[str, pd.DataFrame]
    summary: Summary
    checks: list[Check] = field(default_factory=list)


def matched_inputs(
    stages: Mapping[Case, ScenarioRun], runner: Runner, execute: bool
) -> "Matches | None":
    """Refuses measures and uncertainties that do not fit the study."""
    study, chain = stages[BASELINE].study, list(with_links(stages.values()))
    check_measures(study)
    if study.keys.draws and study.analysis.model.stochastic:
        message = f"does not apply to {study.keys.analysis}, which has uncertainty of its own."
        raise InputError.at(
            study.at("draws"), f"{message} Sample it or run trials with its settings."
        )
    if not any(stage.study.keys.uncertainty for stage in chain):
        if study.keys.draws:
            message = "needs something to draw, and no study of the chain has an [[uncertainty]]."
            raise InputError.at(study.at("draws"), message)
        return None
    from piscivore.study.uncertainty.matching import matched

    return matched(chain, runner, execute)


def varied(stages: Mapping[Case, ScenarioRun], plain: Varied, runner: Runner) -> Varied:
    study = stages[BASELINE].study
    gauges = {
        case: gauges_of(study, stage.outcome.tables if stage.outcome else {}, case == BASELINE)
        for case, stage in stages.items()
    }
    found = replace(plain, tables=dict(plain.tables), checks=[])
    if study.keys.sweeps:
        found.tables["sweeps"] = sweep_table(study, stages, gauges)
        found.checks.extend(sweep_checks(study, found.tables["sweeps"]))
    if study.keys.draws and (matches := matched_inputs(stages, runner, True)):
        found = _with_draws(stages, gauges, matches, found, runner)
    if study.keys.sweeps:
        found = replace(found, summary=with_sweeps(found.summary, study, found.tables["sweeps"]))
    return found


def _with_draws(
    stages: Mapping[Case, ScenarioRun],
    gauges: dict[Case, list[Gauge]],
    matches: "Matches",
    found: Varied,
    runner: Runner,
) -> Varied:
    # SciPy's statistics take half a second to load, which a study without draws need not spend.
    from piscivore.study.uncertainty import summary, tables, verdicts
    from piscivore.study.uncertainty.drawing import QUANTILES, drawn

    draws = drawn(stages, gauges, matches, runner.context)
    checks = [*found.checks, *verdicts.checks(draws, found.tables)]
    failed = (
        {"failed_draws": tables.failed_draws(draws)} if len(draws.numbers) < draws.count else {}
    )
    if not len(draws.numbers):
        return Varied(found.tables | failed, found.summary, checks)

    results = tables.with_quantiles(found.tables, draws)
    best = {case: stage.outcome.tables for case, stage in stages.items() if stage.outcome}
    measured = tables.Measured(draws, best)
    if "sweeps" in results:
        results["sweeps"][list(QUANTILES)] = [
            tables.quantiles(measured.of((row.sweep, row.value), row.measure, row.group)[1:])
            for row in results["sweeps"].itertuples()
        ]
    intervals = measured.intervals()
    ranked, sobol, needed = summary.by_interest(intervals), None, tables.draws_to_rank(draws)
    if len(ranked):
        sobol = tables.sobol_table(measured, ranked) if len(draws.numbers) >= needed else None
        checks += [verdicts.centring_check(ranked), verdicts.ranking_check(sobol, needed)]
    more = {"intervals": intervals, "sobol": sobol, "drawn_measures": measured.by_draw()}
    more |= {"drawn_inputs": tables.drawn_inputs(draws), **failed}
    results |= {name: frame for name, frame in more.items() if frame is not None and len(frame)}
    banded = summary.with_bands(found.summary, draws)
    return Varied(results, summary.with_intervals(banded, draws, ranked, sobol), checks)
