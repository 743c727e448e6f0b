"""Where each lever stands in a scenario, and what moving it does to the scenario's changes."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from piscivore.app.edits import Data, added
from piscivore.app.fields import RowField, chosen_rows, row_fields, stage_of, typed_value, unit_of
from piscivore.app.tab import Desk
from piscivore.errors import InputError, Place
from piscivore.study.document import value_at
from piscivore.study.levers import Lever
from piscivore.study.scenario_run import ScenarioRun
from piscivore.tables.names import match_name
from piscivore.tables.units import SHARE

_NEUTRAL = {"times": 1, "plus": 0}


@dataclass(frozen=True)
class Position:
    number: int
    lever: Lever
    fields: list[RowField]
    at: int | None  # its change, among the scenario's
    amount: Any
    resting: float  # where a slider stands that changes nothing
    unit: str

    @property
    def words(self) -> str:
        if self.at is None:
            return "100%" if self.lever.effect == "times" else "unchanged"
        if self.lever.effect == "times":
            return f"{100 * self.amount:g}%"
        sign = "+" * (self.lever.effect == "plus")
        if self.unit == SHARE.units[0].label:
            return f"{100 * self.amount:{sign}g}{' points' if sign else '%'}".replace("-", "−")
        return f"{self.amount:{sign},.10g} {self.unit}".replace("-", "−").strip()


def levers_of(desk: Desk) -> list[Lever]:
    """The study's own, or else its analysis's usual ones."""
    top = desk.stages()[0]
    if "levers" in desk.draft.data or not top.tables:
        return top.study.keys.levers
    return [Lever.model_validate(each) for each in top.study.analysis.levers(top.tables)]


def positions(desk: Desk) -> list[Position]:
    return [_position(desk, number, lever) for number, lever in enumerate(levers_of(desk))]


def move(desk: Desk, number: int, form: Mapping[str, str]) -> None:
    """`form["field"]` says which of the lever's controls was touched."""
    before = positions(desk)[number]
    lever, touched = before.lever, form.get("field", "amount")
    chosen = chosen_rows(before.fields, form)
    desk.view.picks[number] = chosen
    if touched.startswith("name:"):
        return
    now = _position(desk, number, lever)
    amount = now.amount if touched.startswith(("from:", "to:")) else _amount(lever, form, touched)
    changes = list(desk.changes)
    if amount is None or amount == _NEUTRAL.get(lever.effect):
        changes = [each for at, each in enumerate(changes) if at != now.at]
    elif now.at is None:
        changes = added(changes, lever.change(amount, _within(lever, now.fields, chosen)))
    else:
        changes[now.at] = lever.change(amount, _within(lever, now.fields, chosen))
    slid = touched == "amount" and lever.control and lever.control.between
    desk.set_changes(changes, (number, chosen) if slid else None)


def _amount(lever: Lever, form: Mapping[str, str], touched: str) -> Any:
    given = form.get("amount", "")
    if touched == "reset" or not given:
        return None
    if lever.control is None or lever.control.between is None:
        return lever.amounts[int(given)]
    (low, high), amount = lever.control.between, typed_value(given)
    if type(amount) not in (int, float) or not low <= amount <= high:
        raise InputError.at(Place(lever.label), f"takes a number from {low:g} to {high:g}.")
    return amount


def _within(lever: Lever, fields: list[RowField], chosen: Data) -> Data:
    """To choose all names is to choose all that the lever allows."""
    names = (each.name for each in fields if each.is_name)
    return chosen | {name: chosen.get(name) or lever.where.get(name) for name in names}


def _position(desk: Desk, number: int, lever: Lever) -> Position:
    stage = stage_of(desk.stages(), lever.study)
    table = stage.tables.get(lever.table or "") if stage else None
    fields = row_fields(table, lever.choose, lever.where) if table is not None else []
    shown = (_as_shown(each, lever, fields) for each in desk.changes)
    made = {at: each for at, each in enumerate(shown) if each and lever.produces(each)}
    latest = [each.get("where", {}) for each in made.values()][-1:] or [lever.where]
    where = _within(lever, fields, desk.view.picks.get(number, latest[0]))
    names = [each.name for each in fields if each.is_name]
    at = None
    for position, change in made.items():
        if all(change.get("where", {}).get(name) == where[name] for name in names):
            at, where = position, change.get("where", {})
    fields = [replace(each, value=where.get(each.name)) for each in fields]
    columns = table.schema.columns if table is not None else ()
    unit = next((unit_of(each) for each in columns if each.name == lever.column), "")
    amount = None if at is None else made[at][lever.effect]
    return Position(number, lever, fields, at, amount, _resting(lever, stage), unit)


def _as_shown(change: Data, lever: Lever, fields: list[RowField]) -> Data | None:
    """With names as the fields spell them. None if they cannot show the rows that it chooses."""
    where = dict(change.get("where", {}))
    for each in fields:
        if (given := where.get(each.name)) is None or given == lever.where.get(each.name):
            continue
        if not each.is_name and isinstance(given, list | str):
            return None
        if each.is_name:
            where[each.name] = (
                None if isinstance(given, list) else match_name(str(given), each.options)
            )
            if where[each.name] is None:
                return None
    return change | {"where": where}


def _resting(lever: Lever, stage: ScenarioRun | None) -> float:
    if lever.control is None or lever.control.between is None:
        return 0
    settings = stage.settings.model_dump() if stage and stage.settings else {}
    now = value_at(settings, lever.setting) if lever.setting else None
    known = (_NEUTRAL.get(lever.effect), now, lever.control.start, np.mean(lever.control.between))
    return next(each for each in known if isinstance(each, int | float))
