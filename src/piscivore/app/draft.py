"""A study with edits that are not on disk yet."""

import hashlib
import json
import tempfile
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import NamedTuple

from piscivore.app.edits import Data
from piscivore.errors import InputError, Place
from piscivore.examples import example_folders
from piscivore.formats.ewe.convert import offered_in
from piscivore.formats.suffixes import EWE_SUFFIXES
from piscivore.study.document import read_document
from piscivore.study.editable import write_editable
from piscivore.study.folders import safe_name
from piscivore.study.study import Study, load_study, study_of
from piscivore.tables.text import encoding_of

NEW_TABLES = "edited"  # the folder, beside the study file, for tables made in the app
_MOST_UNDOS = 200


class EweFile(NamedTuple):
    path: Path
    offered: dict[str, list[str]]  # its scenarios and datasets
    chosen: dict[str, int]  # positions from 1, with 0 for none


@dataclass
class StudyDraft:
    path: Path
    name: str  # for downloads, and for the folder of a first save
    scratch: Path
    folder: Path | None  # what a first save copies; None once the study is the user's own
    text: str  # the study file as it was last read or saved
    digest: str
    original: Data  # the keys when it was opened
    saved: Data
    data: Data
    model: EweFile | None = None  # that it was converted from
    unsaved: dict[str, Path] = field(default_factory=dict)  # new tables, by their later names
    history: list[Data] = field(default_factory=list)
    gesture: object = None

    @property
    def changed(self) -> bool:
        return self.data != self.saved

    def reopen(self) -> "StudyDraft":
        """For another tab: the study as it is on disk, which may have been saved since."""
        with suppress(InputError):
            if self.folder is None:
                return open_draft(self.path, self.scratch)
        return replace(self, unsaved={}, history=[])

    def study(self, data: Data | None = None) -> Study:
        data = self.data if data is None else data
        digest = hashlib.sha256(json.dumps(data, default=str).encode()).hexdigest()
        study = study_of(data, self.path, Place(self.path.name), digest)
        return replace(study, unsaved=dict(self.unsaved))

    def edit(self, data: Data, gesture: object = None) -> None:
        """Edits in a row with one `gesture`, such as the drag of a slider, are undone as one."""
        self.study(data)
        if data != self.data:
            if gesture is None or gesture != self.gesture:
                self.history = [*self.history[-_MOST_UNDOS:], self.data]
            self.data, self.gesture = data, gesture

    def undo(self) -> None:
        if self.history:
            self.data, self.gesture = self.history.pop(), None

    def add_table(self, content: bytes, stem: str, suffix: str) -> str:
        """Hold a new table until it is saved, and return a unique name made from its hash."""
        stem, suffix = safe_name(stem)[:40], safe_name(suffix)[:5].lower()
        digest = hashlib.sha256(content).hexdigest()
        for length in range(6, len(digest)):
            name = f"{NEW_TABLES}/{stem}-{digest[:length]}.{suffix}"
            existing = self.unsaved.get(name, self.path.parent / name)
            if not existing.exists() or existing.read_bytes() == content:
                break
        if name not in self.unsaved:
            self.unsaved[name] = new_folder(self.scratch) / Path(name).name
            self.unsaved[name].write_bytes(content)
        return name


def new_folder(scratch: Path) -> Path:
    return Path(tempfile.mkdtemp(dir=scratch)).resolve()


def open_draft(
    path: Path, scratch: Path, upload: Path | None = None, choice: dict[str, int] | None = None
) -> StudyDraft:
    """`upload` is the folder that the file came in, and `choice` picks from an EwE file."""
    study, model = load_study(path, path.name, choice and {"ewe": choice}), None
    name = path.parent.name if path.stem == "study" and path.parent != upload else path.stem
    bundled = path.parent in [each.resolve() for each in example_folders().values()]
    folder = path.parent if bundled else upload
    if path.suffix.lower() in EWE_SUFFIXES:
        model = EweFile(path, offered_in(path), choice or {"scenario": 1, "dataset": 0})
    if study.converted:
        folder = new_folder(scratch)
        write_editable(study, folder)
        path = folder / "study.toml"
    place = Place(path.name)
    data, digest = read_document(path, place)
    text = path.read_bytes().decode(encoding_of(path, place))
    return StudyDraft(path, safe_name(name), scratch, folder, text, digest, data, data, data, model)
