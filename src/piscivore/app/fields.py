"""What forms share: typed values, a study's settings, and the fields that choose a table's rows."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from types import NoneType, UnionType
from typing import Any, Literal, NamedTuple, Union, get_args, get_origin

from pydantic import BaseModel

from piscivore.app.edits import Data, dotted
from piscivore.errors import InputError
from piscivore.study.document import parse_assignment
from piscivore.study.scenario_run import ScenarioRun
from piscivore.study.study import locate
from piscivore.tables.names import match_name
from piscivore.tables.schema import Column
from piscivore.tables.table import Table

_MOST_NAMES = 500


class Setting(NamedTuple):
    key: str
    meaning: str
    default: Any
    by_name: bool  # it holds a value for each of several names, as effort does for fleets
    options: list[Any]  # all that it can be, if that is a few words or yes and no


@dataclass(frozen=True)
class RowField:
    """A name to pick, or a range to give."""

    name: str
    is_name: bool
    options: list[str]
    value: Any = None

    @property
    def ends(self) -> tuple[Any, Any]:
        if isinstance(self.value, dict):
            return self.value.get("from", ""), self.value.get("to", "")
        return ("", "") if self.value is None else (self.value, self.value)


def parse_value(text: str) -> Any:
    """Parse a form's text as a TOML value, or else keep it as text. None if it is empty."""
    text = text.strip().replace("−", "-")
    if not text:
        return None
    with suppress(ValueError):
        if text.lstrip("+-").startswith("."):
            return float(text)
    return parse_assignment(f"value={text}")[1]


def unit_of(column: Column) -> str:
    return column.quantity.units[0].label if column.quantity else ""


def run_of(runs: Sequence[ScenarioRun], study: str | None) -> ScenarioRun | None:
    """The run of the study that a change names, or of the top study if it names none."""
    if study is None:
        return runs[0]
    with suppress(InputError):
        path = locate(study, runs[0].study.path.parent)
        return next((run for run in runs if run.study.path == path), None)
    return None


def settings_of(model: type[BaseModel], *above: str) -> Iterator[Setting]:
    for name, field in model.model_fields.items():
        kind = field.annotation
        if get_origin(kind) is None and isinstance(kind, type) and issubclass(kind, BaseModel):
            yield from settings_of(kind, *above, name)
        elif not field.exclude:
            default = None if field.is_required() else field.get_default(call_default_factory=True)
            meaning, by_name = (field.description or "").replace("`", ""), get_origin(kind) is dict
            yield Setting(dotted(*above, name), meaning, default, by_name, _options(kind))


def _options(kind: Any) -> list[Any]:
    if kind is bool:
        return [True, False]
    if get_origin(kind) is Literal:
        return list(get_args(kind))
    if get_origin(kind) in (Union, UnionType):
        parts = [_options(each) for each in get_args(kind) if each is not NoneType]
        return [each for part in parts for each in part] if all(parts) else []
    return []


def row_fields(table: Table, names: Sequence[str], where: Mapping[str, Any]) -> list[RowField]:
    """Names are offered from the rows that `where` leaves."""
    columns = {column.name: column for column in table.schema.columns}
    for name, wanted in where.items():
        if name in table and name in columns and columns[name].is_text:
            allowed = list(map(str, wanted if isinstance(wanted, list) else [wanted]))
            kept = [each for each in table.names(name) if match_name(each, allowed)]
            table = table.take(table[name].isin(kept))
    return [
        RowField(name, column.is_text, table.names(name)[:_MOST_NAMES] if column.is_text else [])
        for name in names
        if (column := columns.get(name)) and (column.span or name in table)
    ]


def chosen_rows(fields: Sequence[RowField], form: Mapping[str, str]) -> Data:
    """A `where` from a form, with None for a column that was left open."""
    where: Data = {}
    for field in fields:
        if field.is_name:
            where[field.name] = form.get(f"name:{field.name}") or None
        else:
            ends = {end: parse_value(form.get(f"{end}:{field.name}", "")) for end in ("from", "to")}
            where[field.name] = {k: v for k, v in ends.items() if v is not None} or None
    return where
