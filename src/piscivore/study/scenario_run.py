"""One study under one set of changes, from its tables as read to a plan that is ready to run."""

from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from piscivore.analyses.interface import Analysis
from piscivore.errors import Findings, InputError, Place, quoted, suggestion
from piscivore.models.interface import Inputs, Outcome
from piscivore.models.validation import validate_settings
from piscivore.study.changes import change_setting, change_table
from piscivore.study.keys import Change, Link, StudyConfig
from piscivore.study.study import Step, Study
from piscivore.tables.checks import validate_tables
from piscivore.tables.table import Table


class TablePart(NamedTuple):
    """The rows of a table that came from one file or one link."""

    table: Table
    link: Link | None = None
    source: "ScenarioRun | None" = None


@dataclass(eq=False)
class ScenarioRun:
    """A study under one scenario. `tables` are as read, before the changes in `steps`."""

    study: Study
    findings: Findings
    steps: list[Step] = field(default_factory=list)
    parts: dict[str, list[TablePart]] = field(default_factory=dict)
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
        """The changes that take effect. Replacing a table discards earlier changes to it."""
        return [
            (step.change, step.place)
            for index, step in enumerate(self.steps)
            if not any(
                later.change.replaces(step.change.table) for later in self.steps[index + 1 :]
            )
        ]


def with_links(runs: Iterable[ScenarioRun]) -> Iterator[ScenarioRun]:
    """The runs, then those of all studies that they link to, each once."""
    waiting, seen = list(runs), set()
    while waiting:
        if (run := waiting.pop(0)) not in seen:
            seen.add(run)
            waiting += run.links
            yield run


def apply_changes(
    analysis: Analysis[Any],
    given: Inputs[Any],
    changes: Sequence[tuple[Change, Place]],
    findings: Findings,
) -> Inputs[Any]:
    """Apply changes in order to unvalidated inputs, then validate the settings."""
    settings, tables = given.settings, dict(given.tables)
    for change, place in changes:
        with findings.collecting():
            if change.table is None:
                current = Inputs(settings, tables, given.place)
                settings = change_setting(analysis, current, change, place)
            elif change.column is not None:
                change_findings = Findings()
                table = change_table(
                    table_named(tables, change.table, place), change, place, change_findings
                )
                findings.warnings += change_findings.warnings
                change_findings.stop_on_errors()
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


def prepare(run: ScenarioRun) -> None:
    study, findings = run.study, run.findings
    given: Inputs[Any] = Inputs(study.settings, validate_tables(run.tables, findings), study.place)
    with findings.collecting():
        run.inputs = inputs = apply_changes(study.analysis, given, run.changes, findings)
        linked = {
            name: [part.source.inputs for part in parts if part.source and part.source.inputs]
            for name, parts in run.parts.items()
        }
        run.plan = study.analysis.model.prepare(replace(inputs, linked=linked), findings)
