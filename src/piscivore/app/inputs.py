"""The tables behind a scenario: where each comes from, and how another takes its place."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from piscivore.app import edits
from piscivore.app.draft import NEW_TABLES
from piscivore.app.tab import Session
from piscivore.errors import InputError, Place
from piscivore.examples import example_folders
from piscivore.study.config import File, Link, Source
from piscivore.study.scenario_run import ScenarioRun
from piscivore.study.sources import file_and_sheet, sources_in
from piscivore.study.study import Study, locate
from piscivore.tables.schema import Schema


@dataclass(frozen=True)
class InputSource:
    """One of the files or links that make up a table. A table that is not given has none."""

    run: ScenarioRun
    schema: Schema
    owner: Study  # the study that names the sources
    sources: list[File | Link]
    part: int

    @property
    def id(self) -> str:
        return f"{self.run.study.place}/{self.schema.name}/{self.part}"

    @property
    def source(self) -> File | Link | None:
        return self.sources[self.part] if self.sources else None

    @property
    def file(self) -> tuple[Path, Place] | None:
        if not isinstance(self.source, File):
            return None
        name, sheet = file_and_sheet(self.source, self.owner)
        return self.owner.file(name), Place(self.owner.label(name), sheet)

    @property
    def origin(self) -> str:
        if isinstance(self.source, Link):
            return f"{self.source.table} from {self.source.study}"
        return self.owner.label(self.source.file) if self.source else ""

    @property
    def is_edited(self) -> bool:
        return isinstance(self.source, File) and self.source.file.startswith(f"{NEW_TABLES}/")

    @property
    def credits(self) -> list[Source]:
        return [
            source for source in self.run.study.config.sources if self.schema.name in source.tables
        ]


def inputs_of(runs: Sequence[ScenarioRun]) -> Iterator[InputSource]:
    for run in runs:
        for schema in run.study.analysis.model.schemas:
            entry, owner = run.study.config.tables.get(schema.name, []), run.study
            for step in run.steps:
                if step.change.replaces(schema.name):
                    entry, owner = step.change.to, step.owner
            sources = []
            with suppress(InputError):
                named = sources_in(entry, owner.place)
                sources = [source for source in named if isinstance(source, File | Link)]
            for part in range(len(sources) or 1):
                yield InputSource(run, schema, owner, sources, part)


def chosen_input(session: Session) -> InputSource | None:
    """None stands for the settings."""
    candidates = list(inputs_of(session.runs()))
    if not session.view.input:
        return next((candidate for candidate in candidates if candidate.source), None)
    # A table may have fewer parts in another scenario.
    wanted = (session.view.input, f"{session.view.input.rpartition('/')[0]}/0")
    return next(
        (candidate for id in wanted for candidate in candidates if candidate.id == id), None
    )


def replace_source(session: Session, old: InputSource, new: File) -> None:
    """Have the chosen scenario read `new` in place of `old`."""
    top = session.runs()[0].study
    sources = [
        new if part == old.part else _relative_source(top, each, old.owner, session)
        for part, each in enumerate(old.sources)
    ]
    entries = [_entry(each) for each in sources or [new]]
    entry = entries if len(entries) > 1 else entries[0]
    linked = {} if old.run.study.path == top.path else {"study": old.run.study.place.file}
    if session.edits_baseline and linked:
        message = "belongs to a linked study. Open that study to change it, or change a scenario."
        raise InputError.at(Place(old.origin or old.schema.name), message)
    if session.edits_baseline:
        session.draft.edit(edits.with_key(session.draft.data, f"tables.{old.schema.name}", entry))
    else:
        change = linked | {"table": old.schema.name, "to": entry}
        session.set_changes(edits.add_change(session.changes, change))


def _entry(source: File | Link) -> Any:
    keys = source.model_dump(exclude_defaults=True)
    return keys["file"] if keys.keys() == {"file"} else keys


def _relative_source(
    top: Study, source: File | Link, owner: Study, session: Session
) -> File | Link:
    """The same source, named relative to the top study."""
    if owner.path == top.path:
        return source
    if isinstance(source, Link):
        path = locate(source.study, owner.path.parent)
        bundled = {folder.resolve(): name for name, folder in example_folders().items()}
        name = f"{bundled[path.parent]}/{path.name}" if path.parent in bundled else ""
        return source.model_copy(update={"study": name or owner.label(source.study)})
    return relative_file(top, source, owner, session)


def relative_file(top: Study, source: File, owner: Study, session: Session) -> File:
    """The same file, named relative to the top study. A bundled example's is copied."""
    name, sheet = file_and_sheet(source, owner)
    path, name = owner.file(name), owner.label(name)
    if path.is_file() and top.file(name).resolve() != path.resolve():
        name = session.draft.add_table(path.read_bytes(), path.stem, path.suffix[1:])
    return source.model_copy(update={"file": f"{name}#{sheet}" if sheet else name})
