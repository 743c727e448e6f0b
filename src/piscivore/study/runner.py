"""Works out a study's scenarios, and the studies that they link to.

Everything is remembered under a key that says exactly what went into it, so that a file is read
once and a linked study runs again only if something in it changed.
"""

from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from piscivore.analyses.registry import analysis_named
from piscivore.errors import Findings, InputError, Place, Problem, quoted, suggestion
from piscivore.models.arguments import FrameEntry
from piscivore.models.interface import Context, Outcome
from piscivore.study.keys import File, Link
from piscivore.study.memory import LruCache
from piscivore.study.sources import file_version, read_file, read_result, sources_in
from piscivore.study.stage import Part, ScenarioRun, prepare
from piscivore.study.study import Step, Study, load_study, locate
from piscivore.tables.schema import Schema
from piscivore.tables.table import Table, empty_table, stack_tables

MOST_LINKS = 20


class _Trail(NamedTuple):
    """What a study passes down its links."""

    steps: list[Step]
    studies: tuple[Study, ...]
    execute: bool


class Runner:
    def __init__(self, context: Context, memory: LruCache | None = None) -> None:
        self.context, self.memory = context, memory or LruCache(0)
        self.outlasts = memory is not None  # whether files may change while it is remembered
        self.studies: dict[Path, Study] = {}
        self.read: dict[Hashable, tuple[Table, Findings]] = {}
        self.stages: dict[Hashable, ScenarioRun] = {}
        self.applied: set[Place] = set()
        self._versions: dict[tuple[Path, str], str] = {}
        self._blanks: dict[tuple[str, str, Place], Table] = {}

    def cases(
        self, study: Study, cases: Mapping[Any, Callable[[], list[Step]]], execute: bool
    ) -> dict[Any, ScenarioRun]:
        """Without `execute` nothing is run, and the tables that links would give stay pending."""
        self.studies[study.path] = study
        stages = {name: self._case(study, steps, execute) for name, steps in cases.items()}
        if execute:
            self._execute(list(stages.values()))
        return stages

    def table(
        self,
        owner: Study,
        execute: bool,
        entry: Any,
        place: Place,
        schema: Schema,
        findings: Findings,
    ) -> Table:
        """A table that is no input of an analysis."""
        stage = ScenarioRun(owner, findings)
        parts = self._parts(stage, entry, owner, place, schema, _Trail([], (owner,), execute), [])
        return stack_tables([part.table for part in parts])

    def _case(self, study: Study, steps_of: Callable[[], list[Step]], execute: bool) -> ScenarioRun:
        try:
            steps = steps_of()
            stage = self._stage(study, _Trail(steps, (), execute))
            unused = [step for step in steps if step.place not in self.applied]
            if unused and not stage.findings.errors:
                message = f"{quoted(unused[0].change.study)} is not linked to this study."
                raise InputError.at(unused[0].place, message)
        except InputError as error:
            return ScenarioRun(study, Findings([*study.findings.errors, *error.problems]))
        return stage

    def _execute(self, stages: Sequence[ScenarioRun]) -> None:
        """These are stages of one study. A cluster takes each whole, unless it spreads its own."""
        due = [s for s in dict.fromkeys(stages) if s.outcome is None and not s.findings.errors]
        if not due:
            return
        study, plans = due[0].study, [stage.plan for stage in due]
        if self.context.cluster and not study.analysis.model.parallel:
            work = partial(_outcome, study.keys.analysis, Context(seed=self.context.seed))
            outcomes = self.context.map("Scenarios", work, plans)
        else:
            outcomes = map(partial(_outcome, study.keys.analysis, self.context), plans)
        for stage, outcome in zip(due, outcomes, strict=True):
            stage.findings.extend(outcome.findings)
            stage.outcome, stage.plan = None if outcome.findings.errors else outcome, None

    def _stage(self, study: Study, trail: _Trail) -> ScenarioRun:
        own = [step for step in trail.steps if step.target == study.path]
        self.applied |= {step.place for step in own}
        onward = [step for step in trail.steps if step.target != study.path]
        trail = _Trail(onward, (*trail.studies, study), trail.execute)

        stage = ScenarioRun(study, Findings(), own)
        stage.findings.extend(study.findings)
        keys: list[Hashable] = [study.path, study.place, study.keys.analysis, self.context.seed]
        # Another program's model is converted anew at each opening.
        keys += [repr(study.settings), study.converted and _Same(study.converted)]
        keys += [(step.place, repr(step.change)) for step in own]
        for schema in study.analysis.model.schemas:
            try:
                stage.tables[schema.name] = self._table(stage, schema, trail, keys)
            except InputError as error:
                stage.findings.errors += error.problems
                stage.tables[schema.name] = empty_table(
                    schema, study.at(f"tables.{schema.name}"), True
                )
        stage.key = key = (*keys, *stage.findings.errors)
        if key not in self.stages:
            if earlier := self.memory.get(key):
                findings = Findings()
                findings.extend(earlier.findings)
                stage = replace(earlier, study=study, findings=findings, parts=stage.parts)
            else:
                prepare(stage)
            self.stages[key] = stage
            self.memory.keep(key, stage)
        return self.stages[key]

    def _table(
        self, stage: ScenarioRun, schema: Schema, trail: _Trail, keys: list[Hashable]
    ) -> Table:
        study = owner = stage.study
        entry, place = study.keys.tables.get(schema.name, []), study.at(f"tables.{schema.name}")
        for step in stage.steps:
            if step.change.replaces(schema.name):
                entry, place, owner = step.change.to, step.place, step.owner
        if parts := self._parts(stage, entry, owner, place, schema, trail, keys):
            return stack_tables([part.table for part in parts])
        if study.converted and schema.name in study.converted.tables:
            return study.converted.tables[schema.name]
        if schema.required:
            raise InputError.at(
                place, f'is missing ({schema.meaning}). Add {schema.name} = "file.csv".'
            )
        if (key := (study.keys.analysis, schema.name, place)) not in self._blanks:
            self._blanks[key] = empty_table(schema, place)
        return self._blanks[key]

    def _version(self, source: File, owner: Study) -> str:
        if (key := (owner.path, source.file)) not in self._versions:
            self._versions[key] = file_version(source, owner)
        return self._versions[key]

    def _parts(
        self,
        stage: ScenarioRun,
        entry: Any,
        owner: Study,
        place: Place,
        schema: Schema,
        trail: _Trail,
        keys: list[Hashable],
    ) -> list[Part]:
        parts = stage.parts[schema.name] = []
        sources = sources_in(entry, place)
        for number, source in enumerate(sources, 1):
            link, linked = None, None
            if isinstance(source, File):
                version = self._version(source, owner) if self.outlasts else None
                key: Hashable = (owner.path, owner.place, version)
                read = partial(read_file, source, owner, schema)
            elif isinstance(source, FrameEntry):
                key = name = place.key.removeprefix("tables.") + f"[{number}]" * (len(sources) > 1)
                read = partial(source.read, name, schema)
            else:
                link, linked = source, self._linked(source, owner, place, trail)
                stage.findings.extend(_passed_down(linked.findings, place))
                key = (linked.key, linked.outcome is None, place)
                read = partial(_result, linked, source, place, schema)
            keys.append(key := (key, stage.study.keys.analysis, schema.name, repr(source)))
            table, findings = self._remembered(key, read, schema, place)
            stage.findings.extend(findings)
            parts.append(Part(table, link, linked))
        return parts

    def _remembered(
        self, key: Hashable, read: Callable[[Findings], Table], schema: Schema, place: Place
    ) -> tuple[Table, Findings]:
        found = self.read.get(key) or self.memory.get(key)
        if found is None:
            own = Findings()
            try:
                found = read(own), own
            except InputError as error:
                own.errors += error.problems
                found = empty_table(schema, place, True), own
        self.read[key] = found
        # A file that another program held open may be free the next time.
        if not found[1].errors:
            self.memory.keep(key, found)
        return found

    def _linked(self, link: Link, owner: Study, place: Place, trail: _Trail) -> ScenarioRun:
        path = locate(link.study, owner.path.parent, place)
        names = [study.place.file for study in trail.studies]
        if any(study.path == path for study in trail.studies):
            circle = " → ".join([*names, self.studies[path].place.file])
            raise InputError.at(place, f"the links go in a circle: {circle}.")
        if len(names) > MOST_LINKS:
            raise InputError.at(place, f"links may go {MOST_LINKS} studies deep, and no further.")
        if path not in self.studies:
            whole = path.name.casefold() == Path(link.study).name.casefold()
            label = owner.label(link.study if whole else f"{link.study}/{path.name}")
            self.studies[path] = load_study(path, label)
        study = self.studies[path]
        for what, name, known in (
            ("scenario", link.scenario, study.scenarios),
            ("result table", link.table, list(study.analysis.model.results)),
        ):
            if name not in known:
                message = f"{study.place} has no {what} {quoted(name)}. {suggestion(name, known)}"
                raise InputError.at(place, message)
        steps = [*study.steps(link.scenario), *trail.steps]
        stage = self._stage(study, trail._replace(steps=steps))
        if trail.execute:
            self._execute([stage])
        return stage


class _Same:
    """A key that is equal only for the very same object."""

    def __init__(self, value: object) -> None:
        self.value = value

    def __hash__(self) -> int:
        return id(self.value)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _Same) and other.value is self.value


def _outcome(analysis: str, context: Context, plan: Any) -> Outcome:
    try:
        return analysis_named(analysis).model.run(plan, context)
    except InputError as error:
        return Outcome({}, findings=Findings([*error.problems]))


def _passed_down(findings: Findings, place: Place) -> Findings:
    """A result with a failed part cannot serve as an input."""
    errors = [*findings.errors, *findings.failures]
    if findings.failures:
        errors.append(
            Problem(place, "the linked study has failures, so its results cannot be used.")
        )
    return Findings(errors, [], [*findings.warnings], [*findings.notes])


def _result(
    linked: ScenarioRun, link: Link, place: Place, schema: Schema, findings: Findings
) -> Table:
    source = Place(f"{link.table} from {linked.study.place}")
    if linked.outcome is None or linked.findings.failures:
        return empty_table(schema, source, pending=True)
    if link.table not in linked.outcome.tables:
        holds = linked.study.analysis.model.results[link.table]
        raise InputError.at(
            place, f"{linked.study.place} gave no {link.table} ({holds}). Check its inputs."
        )
    return read_result(linked.outcome.tables[link.table], link, source, schema, findings)
