"""Works out a study's scenarios, and the studies that they link to.

Everything is remembered under a key that says exactly what went into it, so that a file is read
once and a linked study runs again only if something in it changed.
"""

from collections.abc import Callable, Hashable, Iterable
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from piscivore.analyses.interface import Context, Inputs, Outcome
from piscivore.errors import Findings, InputError, Place, Problem, quoted, refusal, suggestion
from piscivore.study.changes import changed_settings, changed_table
from piscivore.study.keys import File, Keys, Link
from piscivore.study.sources import read_file, read_result, sources_in
from piscivore.study.study import Step, Study, load_study, locate
from piscivore.study.validation import validated
from piscivore.tables.checks import check_keys, with_common_spelling
from piscivore.tables.schema import Schema
from piscivore.tables.table import Table, empty, stacked

MOST_LINKS = 20


@dataclass(eq=False)
class Stage:
    """One study under one set of changes."""

    study: Study
    findings: Findings
    tables: dict[str, Table] = field(default_factory=dict)
    links: list["Stage"] = field(default_factory=list)
    settings: Any = None
    plan: Any = None
    outcome: Outcome | None = None


class _Trail(NamedTuple):
    """What a study passes down its links."""

    steps: list[Step]
    studies: tuple[Study, ...]
    execute: bool


class Runner:
    def __init__(self, context: Context) -> None:
        self.context = context
        self.studies: dict[Path, Study] = {}
        self.read: dict[Hashable, tuple[Table, Findings]] = {}
        self.stages: dict[Hashable, Stage] = {}
        self.applied: set[Place] = set()

    def scenario(self, study: Study, name: str, execute: bool) -> Stage:
        """Without `execute` nothing is run, and the tables that links would give stay pending."""
        self.studies[study.path] = study
        try:
            stage = self._stage(study, name, _Trail([], (), execute))
            unused = [step for step in study.steps(name) if step.place not in self.applied]
            if unused and not stage.findings.errors:
                message = f"{quoted(unused[0].change.study)} is not linked to this study."
                raise refusal(unused[0].place, message)
        except InputError as error:
            return Stage(study, Findings([*study.findings.errors, *error.problems]))
        return stage

    def _stage(self, study: Study, scenario: str, trail: _Trail) -> Stage:
        steps = [*study.steps(scenario), *trail.steps]
        own = [step for step in steps if step.target == study.path]
        self.applied |= {step.place for step in own}
        onward = [step for step in steps if step.target != study.path]
        trail = _Trail(onward, (*trail.studies, study), trail.execute)

        stage = Stage(study, Findings())
        stage.findings.extend(study.findings)
        keys: list[Hashable] = [study.path, *(step.place for step in own)]
        for schema in study.analysis.schemas:
            stage.tables[schema.name] = empty(
                schema, study.at(f"tables.{schema.name}"), pending=True
            )
            with stage.findings.collecting():
                stage.tables[schema.name] = self._table(stage, schema, own, trail, keys)
        key = (*keys, *stage.findings.errors)
        if key not in self.stages:
            self.stages[key] = stage
            _prepare(stage, own)
        stage = self.stages[key]
        if trail.execute and stage.outcome is None and not stage.findings.errors:
            stage.outcome = study.analysis.run(stage.plan, self.context)
            stage.findings.extend(stage.outcome.findings)
            stage.plan = None
        return stage

    def _table(
        self, stage: Stage, schema: Schema, steps: list[Step], trail: _Trail, keys: list[Hashable]
    ) -> Table:
        study = owner = stage.study
        entry, place = study.keys.tables.get(schema.name, []), study.at(f"tables.{schema.name}")
        for step in steps:
            if step.change.table == schema.name and step.change.column is None:
                entry, place, owner = step.change.to, step.place, step.owner
        parts = []
        for source in sources_in(entry, place):
            if isinstance(source, File):
                key: Hashable = (owner.path, schema.name, repr(source))
                read = partial(read_file, source, owner, schema)
            else:
                linked = self._linked(source, owner, place, trail)
                stage.links.append(linked)
                stage.findings.extend(_passed_down(linked.findings, place))
                key = (linked, linked.outcome is None, schema.name, repr(source))
                read = partial(_result, linked, source, place, schema)
            keys.append(key)
            parts.append(self._remembered(key, read, empty(schema, place, True), stage.findings))
        if parts:
            return stacked(parts)
        if study.converted and schema.name in study.converted.tables:
            return study.converted.tables[schema.name]
        if schema.required:
            raise refusal(place, f'is missing ({schema.meaning}). Add {schema.name} = "file.csv".')
        return empty(schema, place)

    def _remembered(
        self, key: Hashable, read: Callable[[Findings], Table], otherwise: Table, findings: Findings
    ) -> Table:
        if key not in self.read:
            self.read[key] = otherwise, (own := Findings())
            with own.collecting():
                self.read[key] = read(own), own
        findings.extend(self.read[key][1])
        return self.read[key][0]

    def _linked(self, link: Link, owner: Study, place: Place, trail: _Trail) -> Stage:
        path = locate(link.study, owner.path.parent, place)
        names = [study.place.file for study in trail.studies]
        if any(study.path == path for study in trail.studies):
            circle = " → ".join([*names, self.studies[path].place.file])
            raise refusal(place, f"the links go in a circle: {circle}.")
        if len(names) > MOST_LINKS:
            raise refusal(place, f"links may go {MOST_LINKS} studies deep, and no further.")
        if path not in self.studies:
            whole = path.name.casefold() == Path(link.study).name.casefold()
            label = owner.label(link.study if whole else f"{link.study}/{path.name}")
            self.studies[path] = load_study(path, label)
        study = self.studies[path]
        for what, name, known in (
            ("scenario", link.scenario, study.scenarios),
            ("result table", link.table, list(study.analysis.results)),
        ):
            if name not in known:
                message = f"{study.place} has no {what} {quoted(name)}. {suggestion(name, known)}"
                raise refusal(place, message)
        return self._stage(study, link.scenario, trail)


def _passed_down(findings: Findings, place: Place) -> Findings:
    """A result with a failed part cannot serve as an input."""
    errors = [*findings.errors, *findings.failures]
    if findings.failures:
        errors.append(
            Problem(place, "the linked study has failures, so its results cannot be used.")
        )
    return Findings(errors, [], [*findings.warnings], [*findings.notes])


def _result(linked: Stage, link: Link, place: Place, schema: Schema, findings: Findings) -> Table:
    source = Place(f"{link.table} from {linked.study.place}")
    if linked.outcome is None or linked.findings.failures:
        return empty(schema, source, pending=True)
    if link.table not in linked.outcome.tables:
        holds = linked.study.analysis.results[link.table]
        raise refusal(
            place, f"{linked.study.place} gave no {link.table} ({holds}). Check its inputs."
        )
    return read_result(linked.outcome.tables[link.table], link, source, schema, findings)


def _prepare(stage: Stage, steps: list[Step]) -> None:
    study, findings, settings = stage.study, stage.findings, stage.study.settings
    tables = with_common_spelling(stage.tables, findings)
    for name, table in tables.items():
        own = Findings()
        check_keys(table, own)
        findings.extend(own)
        tables[name] = empty(table.schema, table.place(), pending=True) if own.errors else table
    for step in _in_force(steps):
        change = step.change
        with findings.collecting():
            if change.table is None:
                settings = changed_settings(settings, change, step.place)
            elif change.table not in tables:
                hint = suggestion(change.table, tables)
                raise refusal(step.place, f"there is no table {quoted(change.table)}. {hint}")
            elif change.column is not None:
                own = Findings()
                changed = changed_table(tables[change.table], change, step.place, own)
                findings.warnings += own.warnings
                own.stop_on_errors()
                tables[change.table] = changed
    with findings.collecting():
        model = study.analysis.settings
        stage.settings = validated(model, settings, study.place, list(Keys.model_fields))
        stage.plan = study.analysis.prepare(Inputs(stage.settings, tables, study.place), findings)


def _in_force(steps: list[Step]) -> Iterable[Step]:
    """Replacing a table undoes the changes that were made to it before."""
    for at, step in enumerate(steps):
        later = (each.change for each in steps[at + 1 :] if each.change.table is not None)
        if not any(each.table == step.change.table and each.column is None for each in later):
            yield step
