"""The tables behind a scenario: where each comes from, and how another takes its place."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from piscivore.app import edits
from piscivore.app.draft import NEW_TABLES
from piscivore.app.tab import Desk
from piscivore.errors import InputError, Place
from piscivore.examples import example_folders
from piscivore.study.keys import File, Link, Source
from piscivore.study.scenario_run import ScenarioRun
from piscivore.study.sources import file_and_sheet, sources_in
from piscivore.study.study import Study, locate
from piscivore.tables.schema import Schema


@dataclass(frozen=True)
class Input:
    """One of the files or links that make up a table. A table that is not given has none."""

    stage: ScenarioRun
    schema: Schema
    owner: Study  # the study that names the sources
    sources: list[File | Link]
    part: int

    @property
    def id(self) -> str:
        return f"{self.stage.study.place}/{self.schema.name}/{self.part}"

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
        return [each for each in self.stage.study.keys.sources if self.schema.name in each.tables]


def inputs_of(stages: Sequence[ScenarioRun]) -> Iterator[Input]:
    for stage in stages:
        for schema in stage.study.analysis.model.schemas:
            entry, owner = stage.study.keys.tables.get(schema.name, []), stage.study
            for step in stage.steps:
                if step.change.replaces(schema.name):
                    entry, owner = step.change.to, step.owner
            sources = []
            with suppress(InputError):
                named = sources_in(entry, owner.place)
                sources = [source for source in named if isinstance(source, File | Link)]
            for part in range(len(sources) or 1):
                yield Input(stage, schema, owner, sources, part)


def chosen_input(desk: Desk) -> Input | None:
    """None stands for the settings."""
    found = list(inputs_of(desk.stages()))
    if not desk.view.input:
        return next((each for each in found if each.source), None)
    # A table may have fewer parts in another scenario.
    wanted = (desk.view.input, f"{desk.view.input.rpartition('/')[0]}/0")
    return next((each for id in wanted for each in found if each.id == id), None)


def put(desk: Desk, old: Input, new: File) -> None:
    """Have the chosen scenario read `new` in place of `old`."""
    top = desk.stages()[0].study
    sources = [
        new if at == old.part else _seen_from(top, each, old.owner, desk)
        for at, each in enumerate(old.sources)
    ]
    entries = [_entry(each) for each in sources or [new]]
    entry = entries if len(entries) > 1 else entries[0]
    linked = {} if old.stage.study.path == top.path else {"study": old.stage.study.place.file}
    if desk.edits_baseline and linked:
        message = "belongs to a linked study. Open that study to change it, or change a scenario."
        raise InputError.at(Place(old.origin or old.schema.name), message)
    if desk.edits_baseline:
        desk.draft.edit(edits.with_key(desk.draft.data, f"tables.{old.schema.name}", entry))
    else:
        change = linked | {"table": old.schema.name, "to": entry}
        desk.set_changes(edits.added(desk.changes, change))


def _entry(source: File | Link) -> Any:
    keys = source.model_dump(exclude_defaults=True)
    return keys["file"] if keys.keys() == {"file"} else keys


def _seen_from(top: Study, source: File | Link, owner: Study, desk: Desk) -> File | Link:
    """The same source, as the first study must name it."""
    if owner.path == top.path:
        return source
    if isinstance(source, Link):
        path = locate(source.study, owner.path.parent)
        bundled = {folder.resolve(): name for name, folder in example_folders().items()}
        name = f"{bundled[path.parent]}/{path.name}" if path.parent in bundled else ""
        return source.model_copy(update={"study": name or owner.label(source.study)})
    return named_from(top, source, owner, desk)


def named_from(top: Study, source: File, owner: Study, desk: Desk) -> File:
    """A bundled example's table has no path from the user's study, so it is copied."""
    name, sheet = file_and_sheet(source, owner)
    path, name = owner.file(name), owner.label(name)
    if path.is_file() and top.file(name).resolve() != path.resolve():
        name = desk.draft.keep(path.read_bytes(), path.stem, path.suffix[1:])
    return source.model_copy(update={"file": f"{name}#{sheet}" if sheet else name})
