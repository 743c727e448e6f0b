"""Tries each lever at its extremes, without running anything."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from piscivore.errors import InputError, Place, Problem, quoted, suggestion
from piscivore.models.validation import validate_settings
from piscivore.study.keys import Change, Scenario
from piscivore.study.levers import Lever
from piscivore.study.record import StudyResult, check_study
from piscivore.study.study import Study, locate

_TRIAL = "lever"


def lever_problems(checked: StudyResult) -> list[Problem]:
    """The first fault of each lever that cannot be used. A faulty study has none worth telling."""
    study, found = checked.study, []
    for number, lever in enumerate([] if checked.findings.errors else study.keys.levers, 1):
        place = study.at(f"levers[{number}]")
        try:
            fault = next(_faults(checked, lever, place), "")
        except InputError as error:
            fault = error.problems[0].message
        if fault:
            found.append(Problem(place, f"{quoted(lever.label)} cannot be used: {fault}"))
    return found


def _faults(checked: StudyResult, lever: Lever, place: Place) -> Iterator[str]:
    study = checked.study
    for amount in lever.amounts:
        for problem in _tried(study, lever.change(amount), place):
            own = problem.place.key.startswith(f"scenarios.{_TRIAL}.")
            yield problem.message if own else f"at {quoted(amount)}, {problem}"
    path = locate(lever.study, study.path.parent, place) if lever.study else study.path
    target = next(each for each in checked.studies if each.path == path)
    for schema in (each for each in target.analysis.model.schemas if each.name == lever.table):
        known = [each.name for each in schema.columns if each.key or each.is_text]
        for name in (name for name in lever.choose if name not in known):
            yield f"rows cannot be chosen by {quoted(name)}. {suggestion(name, known)}"


def _tried(study: Study, change: dict[str, Any], place: Place) -> list[Problem]:
    trial = {_TRIAL: Scenario(changes=[validate_settings(Change, change, place)])}
    keys = study.keys.model_copy(update={"scenarios": trial, "sweeps": {}})
    return check_study(replace(study, keys=keys), uncertainty=False).findings.errors
