"""Checks or runs every scenario of a study, and keeps all that a report or results folder needs."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from pathlib import Path
from typing import Any

import pandas as pd

from piscivore.analyses.interface import BASELINE, Results, Summary
from piscivore.errors import Findings, Problem, listing
from piscivore.models.interface import Check, Context, Outcome
from piscivore.study.measures import Case
from piscivore.study.memory import LruCache
from piscivore.study.runner import Runner
from piscivore.study.stacking import results_of
from piscivore.study.stage import ScenarioRun, with_links
from piscivore.study.study import Study, load_study, locate, study_from_mapping
from piscivore.study.sweeps import sweep_cases
from piscivore.study.variation import RESULTS, Varied, matched_inputs, varied
from piscivore.tables.table import ORIGIN, Reading, Table

_RANKS = ("pass", "warn", "fail")


@dataclass(frozen=True)
class StudyResult:
    study: Study
    stages: dict[str, ScenarioRun]  # by scenario
    overrides: Mapping[str, Any] = field(default_factory=dict)
    swept: dict[Case, ScenarioRun] = field(default_factory=dict)  # by sweep and value
    varied: Varied | None = None

    @property
    def cases(self) -> dict[Case, ScenarioRun]:
        return {**self.stages, **self.swept}  # type: ignore[dict-item]

    @cached_property
    def findings(self) -> Findings:
        """Each finding once. One that the baseline does not share names its scenarios."""

        def merged(kind: str) -> list[Problem]:
            found: dict[Problem, dict[str, None]] = {}
            for case, stage in self.cases.items():
                for problem in getattr(stage.findings, kind):
                    found.setdefault(problem, {})[_named(case)] = None
            return [
                problem
                if BASELINE in names or problem.place.key.startswith("scenarios.")
                else replace(problem, message=f"{problem.message} (In scenario {listing(names)}.)")
                for problem, names in found.items()
            ]

        return Findings(*map(merged, ("errors", "failures", "warnings", "notes")))

    @cached_property
    def outcomes(self) -> dict[str, Outcome]:
        return {name: stage.outcome for name, stage in self.stages.items() if stage.outcome}

    @cached_property
    def _results(self) -> Results[Any]:
        solved = {name: (self.stages[name].settings, each) for name, each in self.outcomes.items()}
        return results_of(self.study.analysis, solved, self.study.bases)

    @cached_property
    def tables(self) -> dict[str, pd.DataFrame]:
        return dict(self.varied.tables if self.varied else self._results.tables)

    @property
    def meanings(self) -> dict[str, str]:
        """What each result table holds."""
        return {**RESULTS, **self.study.analysis.model.results}

    @cached_property
    def summary(self) -> Summary:
        return self.varied.summary if self.varied else self.study.analysis.summarise(self._results)

    @cached_property
    def checks(self) -> list[Check]:
        """Each check at its worst, with the scenarios and the linked study in which it was so."""
        found: dict[str, dict[str, Check]] = {}
        for case, top in self.cases.items():
            for stage in with_links([top]):
                linked = f" (in {stage.study.place})" if stage is not top else ""
                for check in stage.outcome.checks if stage.outcome else ():
                    own = found.setdefault(name := check.name + linked, {})
                    old = own.get(_named(case), new := replace(check, name=name))
                    own[_named(case)] = max(old, new, key=_rank)
        more = self.varied.checks if self.varied else []
        return [*map(_worst, found.values()), *self.summary.checks, *self._idle_scenarios(), *more]

    def _idle_scenarios(self) -> Iterator[Check]:
        """A change outside the study's years or ages, or to an unused input, does nothing."""
        for name, scenario in self.study.keys.scenarios.items():
            own, base = (self.outcomes[each].tables for each in (name, scenario.based_on))
            same = own.keys() == base.keys() and all(own[key].equals(base[key]) for key in own)
            if scenario.changes and same:
                yield Check(
                    f"Scenario {name} makes a difference",
                    "warn",
                    f"Scenario {name} gives exactly the results of {scenario.based_on}.",
                    "Check that its changes fall within the years and ages of the study.",
                )

    @property
    def ok(self) -> bool:
        return not self.failures

    @property
    def failures(self) -> list[str]:
        return [*map(str, self.findings.failures), *self._checks_that("fail")]

    @property
    def warnings(self) -> list[str]:
        return [*map(str, self.findings.warnings), *self._checks_that("warn")]

    def _checks_that(self, verdict: str) -> list[str]:
        return [check.message for check in self.checks if check.verdict == verdict]

    @property
    def studies(self) -> list[Study]:
        """This study, then those that it links to."""
        return list(
            {each.study.path: each.study for each in with_links(self.stages.values())}.values()
        )

    @cached_property
    def inputs(self) -> list[tuple[Reading, Table]]:
        """Each file or link that was read, with the rows that it gave, before any change."""
        found: dict[object, tuple[Reading, Table]] = {}
        for stage in with_links(self.stages.values()):
            for table in stage.tables.values():
                for rows in table.groups(ORIGIN):
                    reading = table.readings[table[ORIGIN][rows[0]]]
                    if (key := (table.schema.name, reading.place)) not in found:
                        found[key] = reading, table if len(rows) == len(table) else table.take(rows)
        return list(found.values())


def _rank(check: Check) -> int:
    return _RANKS.index(check.verdict)


def _worst(by_scenario: Mapping[str, Check]) -> Check:
    """The first that is as bad as any, naming the scenarios with other trouble of its kind."""
    scenario, check = max(by_scenario.items(), key=lambda pair: _rank(pair[1]))
    others = [
        name
        for name, each in by_scenario.items()
        if each.verdict != "pass" and each.detail != check.detail
    ]
    where = f" (In scenario {scenario}.)" * (scenario != BASELINE)
    also = f" With other details, it is also so in {listing(others)}." * bool(others)
    return replace(check, detail=check.detail + where + also)


def _named(case: Case) -> str:
    return case if isinstance(case, str) else f"{case[0]} at {case[1]:g}"


def open_study(study: str | Mapping[str, Any], overrides: Mapping[str, Any]) -> Study:
    """By its path or an example's name, or from the keys that its file would have."""
    if isinstance(study, Mapping):
        return study_from_mapping(study, overrides)
    path = locate(study, Path.cwd())
    return load_study(path, path.name, overrides)


def _staged(
    study: Study, runner: Runner, execute: bool, overrides: Mapping[str, Any]
) -> StudyResult:
    scenarios = {name: partial(study.steps, name) for name in study.scenarios}
    stages = runner.cases(study, scenarios | sweep_cases(study), execute)
    swept = {case: stages.pop(case) for case in sweep_cases(study)}
    return StudyResult(study, stages, overrides, swept)


def check_study(
    study: Study, runner: Runner | None = None, uncertainty: bool = True
) -> StudyResult:
    """Read and validate everything that can be without running anything."""
    runner = runner or Runner(Context())
    record = _staged(study, runner, False, {})
    if uncertainty and not record.findings.errors:
        with record.findings.collecting():
            matched_inputs(record.cases, runner, False)
    return record


def run_study(
    study: Study,
    context: Context,
    overrides: Mapping[str, Any],
    memory: LruCache | None = None,
    check_first: bool = True,
) -> StudyResult:
    """With a `memory`, only what changed since its earlier runs is read and run again.

    Without `check_first` the same faults are found, but only after linked studies have run.
    """
    runner = Runner(context, memory)
    if check_first:
        check_study(study, runner, bool(study.keys.draws)).findings.stop_on_errors()
    record = _staged(study, runner, True, overrides)
    record.findings.stop_on_errors()
    if study.keys.sweeps or study.keys.draws:
        return replace(
            record, varied=varied(record.cases, Varied(record.tables, record.summary), runner)
        )
    return record
