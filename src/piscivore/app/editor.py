"""The form for any change, to any column or setting of a study or of those that it links to."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field

from piscivore.app.edits import Data, dotted
from piscivore.app.fields import (
    RowField,
    chosen_rows,
    parse_value,
    row_fields,
    settings_of,
    unit_of,
)
from piscivore.errors import InputError, Place, quoted
from piscivore.models.validation import validate_settings
from piscivore.models.wording import plain
from piscivore.study.config import Change
from piscivore.study.scenario_run import ScenarioRun
from piscivore.study.target import EFFECTS
from piscivore.tables.schema import Kind

_PLACE = Place("The change")


@dataclass(frozen=True)
class ChangeSubject:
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


def subjects(runs: Sequence[ScenarioRun]) -> Iterator[ChangeSubject]:
    for run in runs:
        study = {} if run is runs[0] else {"study": run.study.place.file}
        linked = f" (in {run.study.place})" * bool(study)
        for name, table in run.tables.items():
            if not len(table) and not run.parts.get(name):
                continue
            columns = table.schema.columns
            keys = [column.name for column in columns if column.key or column.kind is Kind.NAME]
            fields = row_fields(
                table, keys or [column.name for column in columns if column.is_text], {}
            )
            for column in columns:
                if column.name in table and not column.key and column.kind is not Kind.TEXT:
                    yield ChangeSubject(
                        study | {"table": name, "column": column.name},
                        plain(name).capitalize() + linked,
                        f"{plain(name)}: {plain(column.name)}",
                        f"{column.meaning[:1].upper()}{column.meaning[1:]}.",
                        unit_of(column),
                        [each for each in fields if each.options or not each.is_name],
                        is_text=column.is_text,
                    )
        for setting in settings_of(run.study.analysis.model.settings):
            target = study | {"setting": setting.key}
            label, group = plain(setting.key), f"Settings{linked}"
            yield ChangeSubject(target, group, label, setting.meaning, by_name=setting.by_name)


def change_from(subject: ChangeSubject, form: Mapping[str, str]) -> Data:
    effect, text = form.get("effect", ""), form.get("value", "").strip()
    value = text if subject.is_text else parse_value(text)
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
