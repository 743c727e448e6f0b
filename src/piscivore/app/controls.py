"""Where each lever stands in a scenario, and what moving it does to the scenario's changes."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from piscivore.app.edits import Data, add_change
from piscivore.app.fields import RowField, chosen_rows, parse_value, row_fields, run_of, unit_of
from piscivore.app.tab import Session
from piscivore.errors import InputError, Place
from piscivore.study.document import value_at
from piscivore.study.levers import Lever
from piscivore.study.scenario_run import ScenarioRun
from piscivore.tables.names import match_name
from piscivore.tables.units import SHARE

_NEUTRAL = {"times": 1, "plus": 0}


@dataclass(frozen=True)
class LeverPosition:
    number: int
    lever: Lever
    fields: list[RowField]
    change_index: int | None  # of its change among the scenario's; None if it has not been moved
    amount: Any
    resting: float  # the slider's position while it changes nothing
    unit: str

    @property
    def words(self) -> str:
        if self.change_index is None:
            return "100%" if self.lever.effect == "times" else "unchanged"
        if self.lever.effect == "times":
            return f"{100 * self.amount:g}%"
        sign = "+" * (self.lever.effect == "plus")
        if self.unit == SHARE.units[0].label:
            return f"{100 * self.amount:{sign}g}{' points' if sign else '%'}".replace("-", "−")
        return f"{self.amount:{sign},.10g} {self.unit}".replace("-", "−").strip()


class _Control(NamedTuple):
    """What stays the same wherever a lever stands."""

    lever: Lever
    fields: list[RowField]
    resting: float
    unit: str


def _controls(runs: list[ScenarioRun]) -> list[_Control]:
    """For the study's own levers, or else for the defaults of its analysis."""
    study, tables = runs[0].study, runs[0].tables
    levers = study.config.levers
    if "levers" not in study.config.model_fields_set and tables:
        levers = [Lever.model_validate(each) for each in study.analysis.levers(tables)]
    return [_control(lever, run_of(runs, lever.study)) for lever in levers]


def _control(lever: Lever, run: ScenarioRun | None) -> _Control:
    table = run.tables.get(lever.table or "") if run else None
    fields = row_fields(table, lever.choose, lever.where) if table is not None else []
    columns = table.schema.columns if table is not None else ()
    unit = next((unit_of(column) for column in columns if column.name == lever.column), "")
    return _Control(lever, fields, _neutral_amount(lever, run), unit)


def levers_of(session: Session) -> list[Lever]:
    return [control.lever for control in session.from_runs(_controls)]


def positions(session: Session) -> list[LeverPosition]:
    return [_position(session, number) for number in range(len(levers_of(session)))]


def move(session: Session, number: int, form: Mapping[str, str]) -> None:
    """Turn a lever's move into changes. `form["field"]` names the control that was touched."""
    before = _position(session, number)
    lever, touched = before.lever, form.get("field", "amount")
    chosen = chosen_rows(before.fields, form)
    session.view.lever_rows[number] = chosen
    if touched.startswith("name:"):
        return
    now = _position(session, number)
    amount = now.amount if touched.startswith(("from:", "to:")) else _amount(lever, form, touched)
    changes = list(session.changes)
    if amount is None or amount == _NEUTRAL.get(lever.effect):
        changes = [change for index, change in enumerate(changes) if index != now.change_index]
    elif now.change_index is None:
        changes = add_change(
            changes, lever.change(amount, _limit_to_lever(lever, now.fields, chosen))
        )
    else:
        changes[now.change_index] = lever.change(amount, _limit_to_lever(lever, now.fields, chosen))
    slid = touched == "amount" and lever.control and lever.control.between
    session.set_changes(changes, (number, chosen) if slid else None)


def _amount(lever: Lever, form: Mapping[str, str], touched: str) -> Any:
    given = form.get("amount", "")
    if touched == "reset" or not given:
        return None
    if lever.control is None or lever.control.between is None:
        return lever.amounts[int(given)]
    (low, high), amount = lever.control.between, parse_value(given)
    if type(amount) not in (int, float) or not low <= amount <= high:
        raise InputError.at(Place(lever.label), f"takes a number from {low:g} to {high:g}.")
    return amount


def _limit_to_lever(lever: Lever, fields: list[RowField], chosen: Data) -> Data:
    """The chosen rows, where "all" means all the names that the lever's own `where` allows."""
    names = (each.name for each in fields if each.is_name)
    return chosen | {name: chosen.get(name) or lever.where.get(name) for name in names}


def _position(session: Session, number: int) -> LeverPosition:
    lever, fields, resting, unit = session.from_runs(_controls)[number]
    normalised = (_normalise_names(change, lever, fields) for change in session.changes)
    produced = {
        index: change
        for index, change in enumerate(normalised)
        if change and lever.produces(change)
    }
    latest = [change.get("where", {}) for change in produced.values()][-1:] or [lever.where]
    where = _limit_to_lever(lever, fields, session.view.lever_rows.get(number, latest[0]))
    names = [field.name for field in fields if field.is_name]
    index = None
    for position, change in produced.items():
        if all(change.get("where", {}).get(name) == where[name] for name in names):
            index, where = position, change.get("where", {})
    fields = [replace(field, value=where.get(field.name)) for field in fields]
    amount = None if index is None else produced[index][lever.effect]
    return LeverPosition(number, lever, fields, index, amount, resting, unit)


def _normalise_names(change: Data, lever: Lever, fields: list[RowField]) -> Data | None:
    """The change with names spelled as in the fields. None if they cannot show its rows."""
    where = dict(change.get("where", {}))
    for field in fields:
        if (given := where.get(field.name)) is None or given == lever.where.get(field.name):
            continue
        if not field.is_name and isinstance(given, list | str):
            return None
        if field.is_name:
            where[field.name] = (
                None if isinstance(given, list) else match_name(str(given), field.options)
            )
            if where[field.name] is None:
                return None
    return change | {"where": where}


def _neutral_amount(lever: Lever, run: ScenarioRun | None) -> float:
    if lever.control is None or lever.control.between is None:
        return 0
    settings = run.settings.model_dump() if run and run.settings else {}
    now = value_at(settings, lever.setting) if lever.setting else None
    candidates = (
        _NEUTRAL.get(lever.effect),
        now,
        lever.control.start,
        np.mean(lever.control.between),
    )
    return next(each for each in candidates if isinstance(each, int | float))
