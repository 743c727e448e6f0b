"""Tries each lever at its extremes, without running anything."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from piscivore.errors import InputError, Place, Problem, quoted, suggestion
from piscivore.models.validation import validate_settings
from piscivore.study.config import Change, Scenario
from piscivore.study.levers import Lever
from piscivore.study.result import StudyResult, check_study
from piscivore.study.study import Study, locate

_TRIAL = "lever"


def lever_problems(result: StudyResult) -> list[Problem]:
    """The first fault of each unusable lever. None is reported if the study itself has errors."""
    study, problems = result.study, []
    for number, lever in enumerate([] if result.findings.errors else study.config.levers, 1):
        place = study.at(f"levers[{number}]")
        try:
            fault = next(_faults(result, lever, place), "")
        except InputError as error:
            fault = error.problems[0].message
        if fault:
            problems.append(Problem(place, f"{quoted(lever.label)} cannot be used: {fault}"))
    return problems


def _faults(result: StudyResult, lever: Lever, place: Place) -> Iterator[str]:
    study = result.study
    for amount in lever.amounts:
        for problem in _errors_with_change(study, lever.change(amount), place):
            in_change = problem.place.key.startswith(f"scenarios.{_TRIAL}.")
            yield problem.message if in_change else f"at {quoted(amount)}, {problem}"
    path = locate(lever.study, study.path.parent, place) if lever.study else study.path
    target = next(study for study in result.studies if study.path == path)
    for schema in (
        schema for schema in target.analysis.model.schemas if schema.name == lever.table
    ):
        key_columns = [column.name for column in schema.columns if column.key or column.is_text]
        for name in (name for name in lever.choose if name not in key_columns):
            yield f"rows cannot be chosen by {quoted(name)}. {suggestion(name, key_columns)}"


def _errors_with_change(study: Study, change: dict[str, Any], place: Place) -> list[Problem]:
    trial = {_TRIAL: Scenario(changes=[validate_settings(Change, change, place)])}
    keys = study.config.model_copy(update={"scenarios": trial, "sweeps": {}})
    return check_study(replace(study, config=keys), uncertainty=False).findings.errors
