"""One study under one set of changes, from its tables as read to a plan that is ready to run."""

from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from piscivore.analyses.interface import Analysis
from piscivore.errors import Findings, InputError, Place, quoted, suggestion
from piscivore.models.interface import Inputs, Outcome
from piscivore.models.validation import validate_settings
from piscivore.study.changes import changed_settings, changed_table
from piscivore.study.keys import Change, Link, StudyConfig
from piscivore.study.study import Step, Study
from piscivore.tables.checks import validate_tables
from piscivore.tables.table import Table


class Part(NamedTuple):
    """Rows of a table: a file's, or those that a linked study gave."""

    table: Table
    link: Link | None = None
    source: "ScenarioRun | None" = None


@dataclass(eq=False)
class ScenarioRun:
    """`tables` are as they were read, before the changes in `steps`."""

    study: Study
    findings: Findings
    steps: list[Step] = field(default_factory=list)
    parts: dict[str, list[Part]] = field(default_factory=dict)
    tables: dict[str, Table] = field(default_factory=dict)
    key: Hashable = None
    inputs: Inputs[Any] | None = None  # after the changes
    plan: Any = None
    outcome: Outcome | None = None

    @property
    def settings(self) -> Any:
        return self.inputs and self.inputs.settings

    @property
    def links(self) -> list["ScenarioRun"]:
        return [part.source for parts in self.parts.values() for part in parts if part.source]

    @property
    def changes(self) -> list[tuple[Change, Place]]:
        """Replacing a table undoes the changes that were made to it before."""
        return [
            (step.change, step.place)
            for at, step in enumerate(self.steps)
            if not any(later.change.replaces(step.change.table) for later in self.steps[at + 1 :])
        ]


def with_links(stages: Iterable[ScenarioRun]) -> Iterator[ScenarioRun]:
    waiting, seen = list(stages), set()
    while waiting:
        if (stage := waiting.pop(0)) not in seen:
            seen.add(stage)
            waiting += stage.links
            yield stage


def apply_changes(
    analysis: Analysis[Any],
    given: Inputs[Any],
    changes: Sequence[tuple[Change, Place]],
    findings: Findings,
) -> Inputs[Any]:
    """`given` has settings as the study file has them. Those returned are validated."""
    settings, tables = given.settings, dict(given.tables)
    for change, place in changes:
        with findings.collecting():
            if change.table is None:
                now = Inputs(settings, tables, given.place)
                settings = changed_settings(analysis, now, change, place)
            elif change.column is not None:
                own = Findings()
                table = changed_table(table_named(tables, change.table, place), change, place, own)
                findings.warnings += own.warnings
                own.stop_on_errors()
                tables[change.table] = table
            else:
                table_named(tables, change.table, place)
    valid = validate_settings(
        analysis.model.settings, settings, given.place, list(StudyConfig.model_fields)
    )
    return Inputs(valid, tables, given.place)


def table_named(tables: Mapping[str, Table], name: str, place: Place) -> Table:
    if name not in tables:
        raise InputError.at(place, f"there is no table {quoted(name)}. {suggestion(name, tables)}")
    return tables[name]


def prepare(stage: ScenarioRun) -> None:
    study, findings = stage.study, stage.findings
    given: Inputs[Any] = Inputs(
        study.settings, validate_tables(stage.tables, findings), study.place
    )
    with findings.collecting():
        stage.inputs = inputs = apply_changes(study.analysis, given, stage.changes, findings)
        linked = {
            name: [part.source.inputs for part in parts if part.source and part.source.inputs]
            for name, parts in stage.parts.items()
        }
        stage.plan = study.analysis.model.prepare(replace(inputs, linked=linked), findings)
