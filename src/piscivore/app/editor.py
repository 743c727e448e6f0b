"""The form for any change, to any column or setting of a study or of those that it links to."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field

from piscivore.app.edits import Data, dotted
from piscivore.app.fields import (
    RowField,
    chosen_rows,
    row_fields,
    settings_of,
    typed_value,
    unit_of,
)
from piscivore.errors import InputError, Place, quoted
from piscivore.models.validation import validate_settings
from piscivore.models.wording import plain
from piscivore.study.keys import Change
from piscivore.study.scenario_run import ScenarioRun
from piscivore.study.target import EFFECTS
from piscivore.tables.schema import Kind

_PLACE = Place("The change")


@dataclass(frozen=True)
class Subject:
    """Something that a change can act on."""

    keys: Data
    group: str
    label: str
    meaning: str
    unit: str = ""
    fields: list[RowField] = field(default_factory=list)
    by_name: bool = False
    is_text: bool = False

    @property
    def id(self) -> str:
        return "/".join(self.keys.values())


def subjects(stages: Sequence[ScenarioRun]) -> Iterator[Subject]:
    for stage in stages:
        study = {} if stage is stages[0] else {"study": stage.study.place.file}
        linked = f" (in {stage.study.place})" * bool(study)
        for name, table in stage.tables.items():
            if not len(table) and not stage.parts.get(name):
                continue
            columns = table.schema.columns
            keys = [each.name for each in columns if each.key or each.kind is Kind.NAME]
            fields = row_fields(table, keys or [each.name for each in columns if each.is_text], {})
            for column in columns:
                if column.name in table and not column.key and column.kind is not Kind.TEXT:
                    yield Subject(
                        study | {"table": name, "column": column.name},
                        plain(name).capitalize() + linked,
                        f"{plain(name)}: {plain(column.name)}",
                        f"{column.meaning[:1].upper()}{column.meaning[1:]}.",
                        unit_of(column),
                        [each for each in fields if each.options or not each.is_name],
                        is_text=column.is_text,
                    )
        for each in settings_of(stage.study.analysis.model.settings):
            own = study | {"setting": each.key}
            label, group = plain(each.key), f"Settings{linked}"
            yield Subject(own, group, label, each.meaning, by_name=each.by_name)


def change_from(subject: Subject, form: Mapping[str, str]) -> Data:
    effect, text = form.get("effect", ""), form.get("value", "").strip()
    value = text if subject.is_text else typed_value(text)
    if "column" in subject.keys and not subject.is_text:
        value = {"yes": True, "no": False}.get(text.lower(), value)
    if effect not in EFFECTS or not text:
        raise InputError.at(_PLACE, "needs a value.")
    if effect != "to" and type(value) not in (int, float):
        raise InputError.at(_PLACE, f"{quoted(text)} is not a number. Write one as in 0.5 or 1200.")
    change = dict(subject.keys)
    if subject.by_name and (name := form.get("entry", "").strip()):
        change["setting"] = f"{change['setting']}.{dotted(name)}"
    rows = chosen_rows(subject.fields, form)
    if where := {name: wanted for name, wanted in rows.items() if wanted is not None}:
        change["where"] = where
    validate_settings(Change, change | {effect: value}, _PLACE)
    return change | {effect: value}
